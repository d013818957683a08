import { SigtrailError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { grouped } from '../base/wording.ts';

function overLimit(what: string, limit: number): SigtrailError {
  const hint = 'No real team comes near that. Pin a later trust commit, or name only branches and tags.';
  return new SigtrailError('limit-exceeded', `${what} than the limit of ${grouped(limit)}.`, hint);
}

/** Bounds the work that is a product of two things that a repository chooses, such as rosters and policy commits. */
export class Budget {
  private readonly limit: number;
  private steps = 0;
  private rechecks = 0;

  constructor(commits: number) {
    this.limit = LIMITS.rosterSteps + LIMITS.rosterStepsPerCommit * commits;
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps <= this.limit) return;
    throw overLimit("Matching keys with the maintainers of shiplog's rosters takes more steps", this.limit);
  }

  recheckAttestation(): void {
    if (++this.rechecks <= LIMITS.attestationRechecks) return;
    const what = "Attestations that did not fit one of shiplog's rosters are offered for another more often";
    throw overLimit(what, LIMITS.attestationRechecks);
  }
}
