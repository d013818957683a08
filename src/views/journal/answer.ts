import type { Audit } from '../../audit/result.ts';
import { count, grouped } from '../../base/wording.ts';
import type { Entry, Journal } from '../../shiplog/journal.ts';
import { countErrors } from './find.ts';
import { describeSelection, type Selection, selects } from './selection.ts';

/** The answer to "was everything we shipped here signed?". */
export interface ShippedAnswer {
  tone: 'good' | 'warning' | 'error' | 'info';
  sentence: string;
  /** What the answer rests on, if that is less than it sounds. */
  caveat: string | null;
  /** What the filters leave out that would change it. */
  elsewhere: string | null;
}

const CANNOT_TELL: readonly string[] = ['unverifiable', 'absent', 'not-audited', 'unknown'];

/** A failed deployment may have shipped in part, so only a skipped one is left out. */
export function isShipped({ status }: Entry): boolean {
  return status !== 'skipped';
}

function doubtAbout(audit: Audit, journal: Journal): string | null {
  const errors = countErrors(journal.findings);
  if (errors > 0) return `the journal has ${count(errors, 'error')}`;
  return audit.result === 'fail' ? 'the audit as a whole does not pass' : null;
}

function caveatFor({ rulings, shiplog, chain }: Audit, entries: readonly Entry[]): string | null {
  const unproven = entries.filter(({ commit }) => rulings.commits[commit]!.verdict !== 'trusted').length;
  if (unproven > 0) {
    const share = `${grouped(unproven)} of ${count(entries.length, 'entry', 'entries')}`;
    return `${share} ${unproven === 1 ? 'has' : 'have'} no trusted signature: anyone who can push could have written that.`;
  }
  const loose = [
    shiplog?.pinned ? '' : 'The genesis of the roster is not pinned, so the journal vouches for itself.',
    !chain || chain.pinned ? '' : 'The root of the chain is not pinned, so the code vouches for itself.',
  ];
  return loose.join(' ').trim() || null;
}

/** A good signature in an audit that has no list of signers at all: nothing is wrong, and nothing is proven. */
function lacksKeys({ chain, profile, history, rulings }: Audit, { deployed, repoHead }: Entry): boolean {
  if (deployed !== 'untrusted' || chain || profile.keys.some(({ role }) => role === 'trusted')) return false;
  return ['not-listed', 'forge-key'].includes(rulings.commits[history.indexOf(repoHead ?? '')]?.reason ?? '');
}

/** An entry's date and service are its writer's own claims, so a filter must not hide a bad one in silence. */
function leftOut(entries: readonly Entry[]): string | null {
  const unproven = entries.filter((entry) => isShipped(entry) && entry.deployed !== 'trusted').length;
  if (unproven === 0) return null;
  return `Outside these filters, ${count(unproven, 'deployment')} shipped a commit that is not shown to be trusted.`;
}

/** An error anywhere in the journal leaves any part of it unproven: it may stand for a lost or altered entry. */
export function shippedAnswer(audit: Audit, journal: Journal, selection: Selection): ShippedAnswer {
  const which = describeSelection(journal.env, selection);
  const isSelected = selects(audit, selection);
  const selected = journal.entries.filter(isSelected);
  const shipped = selected.filter(isShipped);
  const open = shipped.filter(({ deployed }) => CANNOT_TELL.includes(deployed)).length;
  const bad = shipped.filter(({ deployed }) => deployed !== 'trusted').length - open;
  const all = `${count(shipped.length, 'deployment')} ${which}`;
  const share = (part: number): string => `${grouped(part)} of ${all}`;
  const doubt = doubtAbout(audit, journal);
  const caveat = caveatFor(audit, selected);
  const elsewhere = leftOut(journal.entries.filter((entry) => !isSelected(entry)));
  const answer = (tone: ShippedAnswer['tone'], sentence: string): ShippedAnswer => ({
    tone,
    sentence,
    caveat,
    elsewhere,
  });

  if (bad > 0 && open === 0 && shipped.every((entry) => lacksKeys(audit, entry))) {
    return answer('warning', `Not proven: ${share(bad)} shipped a signed commit, but no key is trusted yet.`);
  }
  if (bad > 0) {
    const rest = open > 0 ? `, and ${grouped(open)} more cannot be checked` : '';
    return answer('error', `No: ${share(bad)} shipped a commit that is not trusted${rest}.`);
  }
  if (open > 0) return answer('warning', `Unknown: ${share(open)} shipped a commit that cannot be checked.`);
  if (shipped.length === 0) return answer('info', `No deployment ${which} could be found in the journal.`);
  const claim = `${shipped.length === 1 ? `the one deployment ${which}` : `all ${all}`} shipped a trusted commit`;
  return doubt
    ? answer('warning', `Not proven: ${claim}, but ${doubt}.`)
    : answer(caveat ? 'info' : 'good', `Yes: ${claim}.`);
}
