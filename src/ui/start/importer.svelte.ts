import { toFailure } from '../../base/errors.ts';
import type { SourceRequest, StoredRepository } from '../../engine/engine.ts';
import { Task } from '../common/task.svelte.ts';
import { announceFailure, type Workspace } from '../workspace.svelte.ts';

/** Brings a repository into the store, or a newer state of one, and then opens it. */
export class Importer {
  readonly task = new Task();
  /** Where on the start page progress and failures belong: `drop`, `clone`, or the id of the repository updated. */
  place = $state('');

  constructor(private readonly workspace: Workspace) {}

  async run(
    place: string,
    source: () => SourceRequest | Promise<SourceRequest>,
    onto?: StoredRepository,
    beforeOpening?: (id: string) => Promise<unknown>,
  ): Promise<void> {
    const { engine } = this.workspace;
    this.place = place;
    await this.task.run(async (control) => {
      try {
        const request = await source();
        control.signal.throwIfAborted();
        const { id } = await (onto
          ? engine.updateRepository(onto.id, request, control)
          : engine.importRepository(request, 'auditor', control));
        await beforeOpening?.(id);
        if (!control.signal.aborted) this.workspace.go({ repository: id, tab: 'overview' });
      } catch (error) {
        if (!control.signal.aborted) announceFailure(toFailure(error));
        throw error;
      }
    });
  }
}
