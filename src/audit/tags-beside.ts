import { LIMITS } from '../base/limits.ts';
import { kindByName } from '../git/ref-kind.ts';
import { type LikelyTags, ObjectError, type Oid, orObjectError, type Repository } from '../git/repository.ts';
import { parseTag, type Tag, targetIn } from '../git/tag.ts';
import { oidOf } from './refs.ts';

/** Null for any other object, and for a tag that is not `on` one of these. An unreadable tag can only withhold a signature, so it is passed over. */
async function tagAt({ objects, hash }: Repository, oid: Oid, on?: ReadonlySet<Oid>): Promise<Tag | null> {
  const object = await orObjectError(objects.read(oid));
  if (object instanceof ObjectError || object.type !== 'tag') return null;
  return on?.has(targetIn(object.body, hash) ?? '') === false ? null : parseTag(object.body, hash);
}

export async function peel(repository: Repository, oid: Oid): Promise<Oid> {
  for (let depth = 0; depth < LIMITS.tagDepth; depth++) {
    const tag = await tagAt(repository, oid);
    if (!tag?.target) break;
    oid = tag.target;
  }
  return oid;
}

/** The refs of the signed tags that lie directly on the commits which these names lead to. */
export async function tagsBeside(
  repository: Repository,
  names: readonly string[],
  minSigners: number | null,
): Promise<LikelyTags> {
  const commits = new Set<Oid>();
  for (const name of names) commits.add(await peel(repository, oidOf(repository, name)));
  const isNeeded = (minSigners ?? 1) > 1 || names.some((name) => kindByName(name) !== 'tag');
  const found: string[] = [];
  const likely = await repository.tagsLikelyOn?.(commits, isNeeded);
  for (const ref of likely?.refs ?? repository.refs.keys()) {
    if (kindByName(ref) !== 'tag' || names.includes(ref)) continue;
    const tag = await tagAt(repository, oidOf(repository, ref), commits);
    if (tag?.signed && tag.target !== null && commits.has(tag.target)) found.push(ref);
  }
  return { refs: found.sort(), unread: likely?.unread ?? 0 };
}
