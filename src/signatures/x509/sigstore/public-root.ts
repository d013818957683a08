import json from './public-root.json' with { type: 'json' };
import { readTrustedRoot, type TrustedRoot } from './trusted-root.ts';

let root: Promise<TrustedRoot> | undefined;

/** The authorities and logs of Sigstore's public instance, as they stood on `PUBLIC_ROOT_DATE`. */
export function publicRoot(): Promise<TrustedRoot> {
  return (root ??= readTrustedRoot(json));
}
