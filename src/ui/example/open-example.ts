import { type Bytes, fromBase64 } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import type { Control } from '../../base/progress.ts';
import type { Engine } from '../../engine/engine.ts';
import type { PickedFiles } from '../../files/picked.ts';
import { linkCopy } from '../link.ts';
import { THE_EXAMPLE, type Visit } from '../visit.ts';
import tamperedTarballUrl from './lighthouse-1.1.0-tampered.tgz?url';
import tarballUrl from './lighthouse-1.1.0.tgz?url';
import tamperedUrl from './lighthouse-tampered.bundle?url';
import exampleUrl from './lighthouse.bundle?url';
import profileUrl from './profile.json?url';

async function readAsset(url: string): Promise<Bytes> {
  // An inlined asset needs no request, which the page's policy might refuse.
  if (url.startsWith('data:')) return fromBase64(url.slice(url.indexOf(',') + 1))!;
  const response = await fetch(url).catch(() => null);
  if (response?.ok) return new Uint8Array(await response.arrayBuffer());
  throw new SigtrailError('network', 'The example could not be loaded.', 'Check your connection, and try again.');
}

export async function exampleTarball(isTampered: boolean): Promise<PickedFiles> {
  const bytes = await readAsset(isTampered ? tamperedTarballUrl : tarballUrl);
  return { name: 'lighthouse-1.1.0.tar.gz', archive: new Blob([bytes]) };
}

/** An example is audited as a link's source is: its keys and pins hold for the visit only. */
export async function openExample(engine: Engine, which: 'example' | 'tampered', control: Control): Promise<Visit> {
  const [name, url] = which === 'example' ? ['lighthouse', exampleUrl] : ['lighthouse-tampered', tamperedUrl];
  const [bundle, bytes] = await Promise.all([readAsset(url), readAsset(profileUrl)]);
  const copy = await linkCopy(
    engine,
    { kind: 'file', file: new File([bundle], `${name}.bundle`) },
    (stored) => stored.source.kind === 'file' && stored.name.replace(/\.bundle$/, '') === name,
    control,
  );
  const profile = await engine.tool('linkProfile', { profile: { name: 'profile.json', bytes } }, 'link', null);
  return { ...copy, claims: { by: THE_EXAMPLE, profile } };
}
