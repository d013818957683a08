import type { Workspace } from '../workspace.svelte.ts';

/** Named after the repository, whose name may hold anything. */
export function fileName({ repository }: Workspace, ending: string): string {
  const name = (repository?.name ?? '').replace(/(\.evidence)?(\.(git|bundle|zip))?$/i, '');
  return `${
    name
      .replace(/[^\p{L}\p{N}_-]+/gu, '-')
      .replace(/^-|-$/g, '')
      .slice(0, 80) || 'audit'
  }.${ending}`;
}
