import { parseCommit } from '../../git/commit.ts';
import { type GitObject, ObjectError, type ObjectType, type Oid } from '../../git/repository.ts';
import { parseTag } from '../../git/tag.ts';
import { parseTree } from '../../git/tree.ts';
import type { Kind } from './answers.ts';

export function asObjectType(text: string | null): ObjectType | undefined {
  return (['commit', 'tree', 'blob', 'tag'] as const).find((type) => type === text);
}

/** The API has a path for each type of object, so an id alone will not do. Whatever names an object tells its type. */
export class Kinds {
  private readonly kinds = new Map<Oid, Kind>();
  private readonly seen = new Set<Oid>();

  of(oid: Oid): Kind | undefined {
    return this.kinds.get(oid);
  }

  /** What a ref or a tag points at is more than some commit's parent. */
  set(oid: Oid, kind: Kind): void {
    if (kind !== 'parent' || !this.kinds.has(oid)) this.kinds.set(oid, kind);
  }

  learnFrom(oid: Oid, { type, body }: GitObject): void {
    if (this.seen.has(oid)) return;
    this.seen.add(oid);
    if (type === 'commit') {
      const { tree, parents } = parseCommit(body, 'sha1');
      if (tree !== null) this.set(tree, 'tree');
      for (const parent of parents) this.set(parent, 'parent');
    } else if (type === 'tag') {
      const tag = parseTag(body, 'sha1');
      if (tag.target !== null) this.set(tag.target, asObjectType(tag.type) ?? 'commit');
    } else if (type === 'tree') {
      try {
        for (const entry of parseTree(oid, body, 'sha1')) {
          if (entry.kind !== 'submodule') this.set(entry.oid, entry.kind === 'tree' ? 'subtree' : 'blob');
        }
      } catch (error) {
        // Whoever asked for it finds the same fault, and reports it.
        if (!(error instanceof ObjectError)) throw error;
      }
    }
  }
}
