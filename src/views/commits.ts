export { objectDetail } from './object-detail.ts';
export { commitRows, partialCommitRows, tagRows } from './rows.ts';
export { signerRows } from './signers.ts';
