import type { CommitIndex, History } from '../git/history.ts';
import { type Tag, taggerOf } from '../git/tag.ts';
import type { SigningContext } from '../signatures/format.ts';

export function commitContext(history: History, commit: CommitIndex): SigningContext {
  const time = history.committerTimes[commit]!;
  return { time, latestTime: time, email: history.committers[commit]!.email };
}

export function tagContext(tag: Pick<Tag, 'tagger'>): SigningContext {
  const { time, email } = taggerOf(tag);
  return { time, latestTime: time, email };
}
