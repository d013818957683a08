export { objectDetail } from './object-detail.ts';
export { commitRows, partialCommitRows, tagRows } from './rows.ts';
export { signerRows } from './signers.ts';
export { lackingKey, lookUpSigner } from './signer-lookup.ts';
export { namedVerdicts } from './named-verdicts.ts';
