import type { Step } from '../../advice/step.ts';
import type { RepositorySettings } from '../../engine/engine.ts';
import type { Workspace } from '../workspace.svelte.ts';

/** What a step asks. The keys and the root that it names grant authority, and are never part of this. */
export function questionOf({ require, refs, acceptCleanMerges }: Step): Partial<RepositorySettings> {
  return {
    ...(require && { require }),
    ...(require && require !== 'tag' && { minSigners: null }),
    ...(refs && { refs, range: null }),
    ...(acceptCleanMerges && { acceptCleanMerges }),
  };
}

export const WHOLE_REPOSITORY: Step = { require: 'commits', refs: [] };

/** Audits with the change, and takes the reader to the answer, since the button that was used may be gone. */
export function ask(workspace: Workspace, change: Partial<RepositorySettings>): void {
  document.getElementById('answer')?.focus({ preventScroll: true });
  window.scrollTo(0, 0);
  void workspace.changeSettings(change);
}
