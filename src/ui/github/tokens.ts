import type { StoredRepository } from '../../engine/engine.ts';

/** By the API that each was given for. They last as long as the page, and are never stored. */
const tokens = new Map<string, string>();

export function useToken(api: string, token: string | null): void {
  if (token) tokens.set(api, token);
  else tokens.delete(api);
}

export function tokenFor(api: string): string | null {
  return tokens.get(api) ?? null;
}

export function tokenOf({ source }: StoredRepository): string | null {
  return source.kind === 'github' ? tokenFor(source.api) : null;
}
