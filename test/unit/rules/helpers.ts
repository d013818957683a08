import { auditRepository } from '../../fixtures/audit.ts';

/** Audits with these rules. `broke(rule)` lists the commits, or else the refs, that break one. */
export async function check(source, rules, given = {}) {
  const outcome = await auditRepository(source, { noChain: true, rules, ...given });
  return {
    ...outcome,
    broke: (rule) => outcome.findings(`rule:${rule}`).map(({ oid, ref }) => oid ?? ref),
    unevaluated: outcome.findings('rule-not-evaluated').map(({ message }) => message),
  };
}

export const bytesOf = (text) => new Uint8Array(Buffer.from(text));

export const member = (key, more = {}) => ({ name: key.name, emails: [key.email], keys: [key.fingerprint], ...more });

/** A copy of a commit with one word of its message changed, so that its signature no longer matches. */
export function tampered(repository, oid, ref) {
  const copy = repository.write('commit', repository.read('commit', oid).toString().replace('A change', 'A fraud'));
  repository.setRef(ref, copy);
  return copy;
}
