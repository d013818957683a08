import { type Cause, causeInstances, causes } from '../advice/causes.ts';
import { ladderOf, type Rung } from '../advice/ladder.ts';
import { practiceOf } from '../advice/practice.ts';
import { findingAdvice, verdictAdvice } from '../advice/remedies.ts';
import { cautionFor, spokenName, type Step } from '../advice/step.ts';
import { suggestionsFor } from '../advice/suggestions.ts';
import { apartText, countedText } from '../audit/figures.ts';
import { levelName } from '../audit/level.ts';
import type { Profile } from '../audit/profile.ts';
import type { ReportHead } from '../audit/report.ts';
import type { Audit } from '../audit/result.ts';
import type { SignerUse } from '../audit/signer-uses.ts';
import { reportHead } from '../audit/to-report.ts';
import { count, grouped, listed, shortOid, utcMonth, visible } from '../base/wording.ts';
import { describePlace } from '../trust/keys/key-place.ts';
import { commandFor } from './command-line.ts';
import type { Argument } from './flags.ts';
import { type SendersQuestion, sendersQuestion } from './senders-question.ts';

/** How many of each thing are shown. The first two sets keep the summary under 45 lines. */
const ROOM = {
  fail: { signers: 2, errors: 3, examples: 1, warnings: 0, suggestions: 2, notChecked: 0 },
  pass: { signers: 5, errors: 0, examples: 1, warnings: 2, suggestions: 0, notChecked: 6 },
  verbose: { signers: 100, errors: 100, examples: 5, warnings: 100, suggestions: 3, notChecked: Infinity },
};
type Room = (typeof ROOM)['fail'];

const STATUS: Record<Rung['status'], string> = {
  holds: 'holds',
  'needs-trust': 'could hold',
  fails: 'does not hold',
  'not-read': 'not read',
};

const ASK_AS_SENDER = "The evidence holds only what its sender's audit read. Ask the same question, as below.";

function section(title: string, lines: string[]): string[] {
  return lines.length > 0 ? ['', title, ...lines.map((line) => `  ${line}`)] : [];
}

function signerText(signer: SignerUse, foundKeys: ReportHead['foundKeys']): string {
  const { key, name, isClaim, identity, forge, objects, trusted } = signer;
  const [place] = foundKeys?.find(({ fingerprint }) => fingerprint === key)?.files ?? [];
  const claim = `claims to be ${name}${place ? `, found in ${describePlace(place)}` : ''}`;
  const who = identity
    ? `${identity.name} by ${identity.issuer}`
    : `${key} ${forge ?? (isClaim || place ? claim : name)}`;
  return `${who} (${trusted === objects ? grouped(objects) : `${grouped(trusted)} of ${grouped(objects)}`} trusted)`;
}

function facts(head: ReportHead, findings: Audit['findings'], room: Room): string[] {
  const { level, figures, signers, foundKeys, chain, changes } = head;
  // Where warnings are left out, this one stays: the steps below may offer another key in the fingerprint's place.
  const unmatched = room.warnings === 0 ? findings.find(({ code }) => code === 'fingerprint-unmatched') : undefined;
  const counted = signers.slice(0, room.signers).map((signer) => signerText(signer, foundKeys));
  if (signers.length > room.signers)
    counted.push(`${counted.pop()}, and ${grouped(signers.length - room.signers)} more`);
  const rows: [string, string | null][] = [
    ['Level', `${levelName(level)}. ${level.unproved}`],
    ['Counted', countedText(figures)],
    ['Apart', apartText(figures)],
    ...counted.map((line, at): [string, string] => [at === 0 ? 'Signers' : '', line]),
    [
      'Root',
      chain && `${chain.did} (${chain.pinned ? 'pinned' : 'NOT pinned'}, ${count(chain.epochs.length, 'period')})`,
    ],
    ['Warning', unmatched?.message ?? null],
    ['New', changes && `${count(changes.newCommits, 'commit')}, ${count(changes.newRefs.length, 'ref')}`],
  ];
  return ['', ...rows.flatMap(([label, value]) => (value ? `  ${label.padEnd(9)}${value}` : []))];
}

function causeLines(audit: Audit, cause: Cause, room: Room, asked: SendersQuestion | null): string[] {
  const { title, advice } =
    cause.kind === 'verdict' ? verdictAdvice(cause, 'command') : findingAdvice(cause.code, 'command');
  const code =
    cause.kind === 'finding'
      ? cause.code
      : [cause.verdict, cause.reason, cause.key && `${cause.isIdentity ? 'identity' : 'key'} ${cause.key}`]
          .filter(Boolean)
          .join(', ');
  const isAbsence = (cause.kind === 'finding' ? cause.code : cause.reason) === 'missing-object';
  const examples = causeInstances(audit, cause.id, room.examples);
  return [
    `${grouped(cause.size)} x ${title} (${code})`,
    ...examples.map(({ oid, ref, text }) => `    ${[oid && shortOid(oid), ref, text].filter(Boolean).join(' ')}`),
    `    ${asked && isAbsence ? ASK_AS_SENDER : advice}`,
  ];
}

/** The largest first. The gravest is always among them, however small. */
function causeSection(audit: Audit, severity: Cause['severity'], room: Room, asked: SendersQuestion | null): string[] {
  const limit = severity === 'error' ? room.errors : room.warnings;
  const [gravest, ...rest] = causes(audit, severity, Infinity, true).causes;
  if (!gravest || limit === 0) return [];
  const bySize = (a: Cause, b: Cause): number => b.size - a.size;
  const shown = [gravest, ...rest.sort(bySize).slice(0, limit - 1)].sort(bySize);
  const more = rest.length + 1 - shown.length;
  const title = `${severity === 'error' ? 'Why' : 'Warnings'}${more > 0 ? `, of ${rest.length + 1} causes` : ''}`;
  return section(
    title,
    shown.flatMap((cause) => causeLines(audit, cause, room, asked)),
  );
}

function rungText({ level, title, status, since, signers, lacking, isCurrent }: Rung): string {
  const by = signers.length === 1 ? spokenName(signers[0]!) : count(signers.length, 'signer');
  const how = [
    // An audit of one release has not read the earlier ones.
    since !== null && !(level === 'tag' && isCurrent) && `since ${utcMonth(since)}`,
    status !== 'fails' && signers.length > 0 && `by ${by}`,
  ].filter(Boolean);
  const signed = how.length > 0 ? [`signed ${how.join(' ')}`] : [];
  const lacks = lacking.length > 0 ? [listed(lacking)] : [];
  return `${level.padEnd(9)}${title}: ${[STATUS[status], ...lacks, ...signed].join('; ')}.`;
}

function nextSteps(audit: Audit, given: readonly Argument[], room: Room): string[] {
  // A hook's reader cannot run another audit on the server.
  if (audit.request.push) return [];
  const steps: Step[] = [];
  const command = (step: Step): string => (steps.push(step), `         ${commandFor(given, step)}`);
  const adds = ({ signers, root }: Step): boolean => Boolean(signers?.length || root);
  const rungs = ladderOf(audit).flatMap((rung) => [
    rungText(rung),
    ...(rung.step && (!rung.isCurrent || adds(rung.step)) ? [command(rung.step)] : []),
  ]);
  const offers = suggestionsFor(audit).slice(0, room.suggestions);
  const others = offers.flatMap(({ title, reason, step }) => [`${'or'.padEnd(9)}${title}. ${reason}`, command(step)]);
  const caution = cautionFor({
    signers: [...new Map(steps.flatMap(({ signers }) => signers ?? []).map((signer) => [signer.key, signer])).values()],
    root: steps.find(({ root }) => root)?.root,
  });
  const practice = practiceOf(audit).join(' ');
  return section('How this project signs', [
    ...(practice ? [practice] : []),
    ...rungs,
    ...others,
    ...(caution ? [caution] : []),
  ]);
}

function leftOut({ counts, notChecked }: ReportHead, room: Room): string[] {
  const warnings = room.warnings === 0 && counts.warnings > 0 ? count(counts.warnings, 'warning') : null;
  const unchecked = notChecked.length > room.notChecked ? 'all that was not checked' : null;
  const parts = ['more examples', warnings, unchecked].filter((part) => part !== null);
  return ['', `--verbose adds ${listed(parts)}; --json lists everything.`];
}

/** The answer for a person at a terminal. `given` is the command that was run, from which the next ones are made. */
export function summaryText(
  audit: Audit,
  given: readonly Argument[],
  isVerbose: boolean,
  setAside: Profile | null = null,
): string {
  const asked = setAside && sendersQuestion(audit, setAside, given);
  const head = reportHead(audit);
  const room = ROOM[isVerbose ? 'verbose' : head.result];
  const lines = [
    `${head.result.toUpperCase()}  ${head.summary}`,
    ...facts(head, audit.findings, room),
    ...causeSection(audit, 'error', room, asked),
    ...causeSection(audit, 'warning', room, asked),
    ...(asked
      ? section('What this evidence was made for', [asked.command, asked.caution])
      : nextSteps(audit, given, room)),
    ...section('Not checked', head.notChecked.slice(0, room.notChecked)),
    ...(isVerbose ? [] : leftOut(head, room)),
  ];
  return `${lines.map(visible).join('\n')}\n`;
}
