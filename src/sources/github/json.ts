import { textAt } from '../../base/json.ts';
import { isOid, type Oid } from '../../git/repository.ts';

/** GitHub holds SHA-1 repositories only. */
export function oidAt(json: unknown, ...path: string[]): Oid | null {
  const text = textAt(json, ...path);
  return text !== null && isOid(text, 'sha1') ? text : null;
}
