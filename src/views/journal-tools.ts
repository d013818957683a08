import { type NamedFile, parsePin, readKeysFor } from '../audit/inputs.ts';
import type { Finding } from '../base/finding.ts';
import type { Oid } from '../git/repository.ts';
import { faultFindings } from '../shiplog/faults.ts';
import { contradictedLines } from '../shiplog/header.ts';
import { policyFindings, readPolicy } from '../shiplog/policy-file.ts';
import { readTrailer, splitMessage, trailerFindings } from '../shiplog/trailer.ts';
import type { KeyItem } from '../signatures/key-item.ts';

function messageFindings(text: string): Finding[] {
  const { header, json } = splitMessage(text);
  const { fields, faults } = readTrailer(json ?? text);
  const contradicted = json === null || fields === null ? [] : contradictedLines(header, fields);
  const disagreements = contradicted.map((label) => ({ pointer: '', problem: `is contradicted by the ${label} line` }));
  return [
    ...trailerFindings({ fields, faults }, {}),
    ...faultFindings('warning', 'journal-header', {}, 'the trailer', disagreements),
  ];
}

/** Validates a pasted document alone. A trailer may come with the message around it. */
export function validateShiplogText(kind: 'trailer' | 'policy', pasted: string): Finding[] {
  const text = pasted.replace(/^\ufeff/, '');
  return kind === 'trailer' ? messageFindings(text) : policyFindings(readPolicy(text), {});
}

export function readGenesisPin(text: string): Oid {
  return parsePin(text);
}

/** The keys of a file that is to stand in for the roster's, and a sentence for each line that grants nothing. */
export async function readShiplogSigners(file: NamedFile): Promise<{ items: KeyItem[]; ignored: string[] }> {
  const { items, problems } = await readKeysFor('trusted', file);
  return {
    items,
    ignored: problems.map(({ line, message }) => (line === null ? message : `Line ${line}: ${message}`)),
  };
}
