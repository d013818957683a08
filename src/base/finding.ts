export type Severity = 'error' | 'warning';

/** Something about a history that a verdict alone does not say. Any error fails the audit. */
export interface Finding {
  code: string;
  severity: Severity;
  oid: string | null;
  /** A full ref name. */
  ref: string | null;
  message: string;
  /** Where in a JSON document the fault is. */
  pointer?: string;
  /** Which of the compared files it is about. */
  path?: string;
}

export interface Subject {
  oid?: string | null;
  ref?: string | null;
}

export function finding(severity: Severity, code: string, subject: Subject, message: string): Finding {
  return { code, severity, oid: subject.oid ?? null, ref: subject.ref ?? null, message };
}
