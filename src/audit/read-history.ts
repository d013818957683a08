import { ObjectError, type Oid, orObjectError } from '../git/repository.ts';
import { isFingerprint } from '../signatures/key-item.ts';
import { suppliesKeys } from '../trust/chain/schemes.ts';
import type { WatchedFiles } from '../trust/chain/watched-files.ts';
import { type AuthorityInput, type AuthorityOptions, watchFiles } from './authority.ts';
import type { Baseline } from './baseline.ts';
import { movedTips } from './changes.ts';
import { isSingle } from './level.ts';
import { movedPaths } from './moved-paths.ts';

/** A release may precede the pinned root, and then no ref that is read need reach it. */
async function pinAsTip({ repository, profile: { root }, request }: AuthorityInput): Promise<[string, Oid][]> {
  if (root === null || request.witnesses.length === 0 || !isSingle(request.level)) return [];
  const object = await orObjectError(repository.objects.read(root));
  return object instanceof ObjectError || object.type !== 'commit' ? [] : [[root, root]];
}

/** Reads what the request needs, and what has moved since an earlier audit, and checks the signatures. */
export async function readHistory(
  input: AuthorityInput,
  earlier: Baseline | null,
  options: AuthorityOptions,
): Promise<WatchedFiles> {
  const { repository, profile, request, reader, judge } = input;
  const moved = earlier ? movedTips(repository, profile, request, earlier) : new Map<string, Oid>();
  const tips = new Map([...request.tips, ...(await pinAsTip(input)), ...moved]);

  const needsMergeBases = request.level === 'tip' && profile.acceptCleanMerges === true;
  const needsHistory = (name: string): boolean =>
    request.readsHistory || needsMergeBases || request.plan.isShiplogRef(name);
  const alone = new Set([...tips.keys()].filter((name) => !needsHistory(name) && !moved.has(name)));
  const onlyCompares = earlier !== null && ![...tips.keys()].some(needsHistory);
  const within = onlyCompares ? await movedPaths(repository, moved, earlier, request.mainLine) : null;

  const given = [...judge.given.map((key) => key.item), ...(profile.shiplog.signers ?? [])];
  const keys = given.filter((item) => !isFingerprint(item));
  const mainTip = request.followsChain ? tips.get(request.mainLine ?? '') : undefined;
  const awaitsKeys = mainTip !== undefined && (await suppliesKeys(repository, mainTip));
  return reader.read({ tips, alone, within }, keys, awaitsKeys, () => watchFiles(input, options));
}
