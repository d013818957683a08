import type { Audit } from './result.ts';

/** Works something out once for each audit, and lets it go with the audit. */
export function perAudit<Value>(compute: (audit: Audit) => Value): (audit: Audit) => Value {
  const values = new WeakMap<Audit, Value>();
  return (audit) => {
    if (!values.has(audit)) values.set(audit, compute(audit));
    return values.get(audit)!;
  };
}
