import { isOid, type Oid } from '../../git/repository.ts';

/** The value at a path in an answer of any shape. */
export function valueAt(json: unknown, ...path: string[]): unknown {
  for (const name of path) json = typeof json === 'object' && json !== null ? Reflect.get(json, name) : undefined;
  return json;
}

export function textAt(json: unknown, ...path: string[]): string | null {
  const value = valueAt(json, ...path);
  return typeof value === 'string' ? value : null;
}

/** GitHub holds SHA-1 repositories only. */
export function oidAt(json: unknown, ...path: string[]): Oid | null {
  const text = textAt(json, ...path);
  return text !== null && isOid(text, 'sha1') ? text : null;
}

export function listAt(json: unknown, ...path: string[]): unknown[] {
  const value = valueAt(json, ...path);
  return Array.isArray(value) ? value : [];
}
