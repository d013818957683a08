import type { Profile } from '../audit/profile.ts';
import type { Audit } from '../audit/result.ts';
import { commandWith, flagWith } from './command-line.ts';
import type { Argument } from './flags.ts';

/** The audit for which an evidence file was made, with the reader's own keys. */
export interface SendersQuestion {
  command: string;
  caution: string;
}

/** The sender's choices where the reader has made none. The sender has no say in how the reader's pin is followed. */
function flagsToAdd(sent: Profile, own: Profile): string[] {
  const flag = (name: string, value: string | number | null | undefined): string[] =>
    value ? flagWith(name, String(value)) : [];
  const level = [
    ...flag('require', sent.require !== 'commits' ? sent.require : null),
    ...flag('min-signers', sent.minSigners),
  ];
  const range = sent.range?.from.length === 1 ? `${sent.range.from[0]}..${sent.range.to}` : null;
  const scope = [...sent.refs.flatMap((ref) => flag('ref', ref)), ...flag('range', range)];
  const chain = [
    ...flag('root', sent.root),
    ...flag('signers-path', own.signersPath ? null : sent.signersPath),
    ...(sent.noChain && !own.noChain ? ['--no-chain'] : []),
  ];
  return [
    ...(own.require ? [] : level),
    ...(own.refs.length > 0 || own.range ? [] : scope),
    ...(sent.acceptCleanMerges && !own.acceptCleanMerges ? ['--accept-clean-merges'] : []),
    ...(own.root ? [] : chain),
    ...flag('shiplog-root', own.shiplog.root ? null : sent.shiplog.root),
  ];
}

/**
 * Evidence holds only what its own audit read, so any other finds objects absent. The sender's question is offered and
 * never applied: a weaker level would turn a script's fail into a pass. Null where it would not help.
 */
export function sendersQuestion(audit: Audit, sent: Profile, given: readonly Argument[]): SendersQuestion | null {
  const isShort = audit.findings.some(({ code, severity }) => code === 'missing-object' && severity === 'error');
  const flags = flagsToAdd(sent, audit.profile);
  if (!isShort || flags.length === 0) return null;
  const hasRoot = flags.includes('--root') || flags.includes('--shiplog-root');
  const confirm = hasRoot ? "First confirm the root elsewhere, such as on the project's website. " : '';
  return {
    command: commandWith(given, flags),
    caution: `${confirm}The added flags are the sender's choice: check that they ask what you want to know.`,
  };
}
