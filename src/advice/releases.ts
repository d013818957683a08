import { perAudit } from '../audit/per-audit.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { kindByName } from '../git/ref-kind.ts';

/** A ref under `refs/tags/` that leads to a commit. */
export interface Release {
  ref: string;
  commit: CommitIndex;
  /** Its position in `History.tags`, if it is a signed tag. */
  signedTag: number | null;
  time: number;
}

/** The releases in scope, newest first by their own claim. */
export const releasesOf = perAudit(({ history, request, rulings }): Release[] => {
  const refs = [...request.names, ...request.tagsBeside].filter((name) => kindByName(name) === 'tag');
  const releases = refs.map((ref) => {
    const [commit, at] = [history.tipOf(ref), history.positionOfTag(request.tips.get(ref))];
    const signedTag = at !== undefined && rulings.tags[at]!.verdict !== 'unsigned' ? at : null;
    return {
      ref,
      commit,
      signedTag,
      time: history.tags[at ?? -1]?.tagger?.time ?? history.committerTimes[commit] ?? 0,
    };
  });
  return releases
    .filter(({ commit }) => commit !== NO_COMMIT)
    .sort((a, b) => b.time - a.time || (a.ref < b.ref ? 1 : -1));
});

/** The newest releases, back to the first that is not signed. */
export function signedRun(releases: readonly Release[]): Release[] {
  const end = releases.findIndex(({ signedTag }) => signedTag === null);
  return releases.slice(0, end < 0 ? releases.length : end);
}
