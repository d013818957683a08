// What each format adds to a `Signer`. Importing this loads none of the large formats.
export { isOpenPgpSignature, keyIdOf, type OpenPgpSignature } from './openpgp/signer.ts';
export { isSshSigner } from './ssh/signer.ts';
export type { X509Signer } from './x509/checker.ts';
