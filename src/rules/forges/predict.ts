import type { CommitIndex } from '../../git/history.ts';
import type { Check } from '../../signatures/check.ts';
import type { Ruling } from '../../trust/ruling.ts';
import { git } from './git.ts';
import { gitea } from './gitea.ts';
import { github, vigilantGithub } from './github.ts';
import { gitlab } from './gitlab.ts';
import { gogs } from './gogs.ts';
import type { Answer, Predictor } from './predictor.ts';
import { situationOf, type Surroundings } from './situation.ts';

const PREDICTORS = [git, github, vigilantGithub, gitlab, gitea, gogs];

export interface Prediction extends Answer {
  judge: string;
  /** Whether it vouches for a commit that sigtrail does not trust, or the other way round. */
  differs: boolean;
}

function noPrediction(because: string): () => Answer {
  return () => ({ says: 'No prediction', accepts: null, because });
}

async function asker(
  commit: CommitIndex,
  check: Check | null,
  ruling: Ruling,
  world: Surroundings,
): Promise<(predictor: Predictor) => Answer> {
  if (world.history.malformed.has(commit)) return noPrediction('Programs differ in how they read a malformed commit.');
  if (check === null) return (predictor) => predictor.unsigned;
  if (check.status === 'invalid') return (predictor) => predictor.invalid(check);
  if (check.status === 'good') {
    const situation = await situationOf(commit, check, ruling, world);
    return (predictor) => predictor.good(situation);
  }
  if (check.reason === 'no-key') return (predictor) => predictor.noKey;
  return noPrediction('sigtrail cannot check this kind of signature.');
}

/** What git and each forge would say of a commit, given the same keys and people. It never bears on a verdict. */
export async function predict(
  commit: CommitIndex,
  check: Check | null,
  ruling: Ruling,
  world: Surroundings,
): Promise<Prediction[]> {
  const ask = await asker(commit, check, ruling, world);
  return PREDICTORS.map((predictor) => {
    const answer = ask(predictor);
    return { judge: predictor.name, ...answer, differs: answer.accepts === (ruling.verdict !== 'trusted') };
  });
}
