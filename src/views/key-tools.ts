export { builtInKeys } from '../trust/keys/built-in.ts';
export { readKeyFile } from '../trust/keys/read-key-file.ts';
export { parseFingerprint } from '../trust/keys/fingerprints.ts';
