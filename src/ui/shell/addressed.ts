import { SigtrailError } from '../../base/errors.ts';
import type { Control } from '../../base/progress.ts';
import type { Engine } from '../../engine/engine.ts';
import { openLink, parseLink } from '../link.ts';
import { type Visit, visitStored } from '../visit.ts';

/** Gets ready what the page's address names: a stored repository or an example by `id`, else the link's source. */
export async function openAddressed(engine: Engine, id: string | null, control: Control): Promise<Visit> {
  if (id === null) {
    return openLink(engine, parseLink(new URLSearchParams(location.search), location.href), 'link', control);
  }
  if (id === 'example' || id === 'tampered') {
    const { openExample } = await import('../example/open-example.ts');
    return openExample(engine, id, control);
  }
  const repository = (await engine.repositories()).find((stored) => stored.id === id && stored.openedBy === 'auditor');
  if (repository) return visitStored(repository, true);
  throw new SigtrailError(
    'not-found',
    'This browser holds no repository with that address.',
    'It was deleted, or opened in another browser. Open it again from the start page.',
  );
}
