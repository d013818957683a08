import type { Step } from '../advice/step.ts';
import type { SignerUse } from '../audit/signer-uses.ts';
import { shellWord } from '../base/shell-word.ts';
import type { Argument } from './flags.ts';

/** These lines end up in CI logs. */
function withoutPassword(word: string): string {
  return word.replace(/^([a-z][a-z0-9+.-]*:\/\/)[^/]*@/i, '$1');
}

/** A value that starts with a dash would be read as a flag. */
export function flagWith(flag: string, value: string): string[] {
  return value.startsWith('-') ? [`--${flag}=${value}`] : [`--${flag}`, value];
}

function trustFlags(signers: readonly SignerUse[], kept: readonly Argument[]): string[] {
  const isGitHub = ({ forge }: SignerUse): boolean => forge === 'GitHub';
  const identities = signers.flatMap(({ identity }) => identity ?? []);
  const issuers = new Set(identities.map(({ issuer }) => issuer));
  // The flags take one issuer for all identities.
  const fits = issuers.size === 1 && !kept.some(({ flag }) => flag?.startsWith('certificate-oidc-issuer'));
  return [
    ...(signers.some(isGitHub) ? ['--trust-forge', 'github'] : []),
    ...signers.filter((signer) => !isGitHub(signer) && !signer.identity).flatMap(({ key }) => ['--trust-key', key]),
    ...(fits ? identities.flatMap(({ name }) => flagWith('certificate-identity', name)) : []),
    ...(fits ? flagWith('certificate-oidc-issuer', identities[0]!.issuer) : []),
  ];
}

/** The flags that a step makes void. */
function replacedBy({ require, refs, root }: Step): string[] {
  return [
    ...(require ? ['require'] : []),
    ...(require && require !== 'tag' ? ['min-signers'] : []),
    ...(refs ? ['ref', 'range', 'update'] : []),
    ...(root ? ['root'] : []),
  ];
}

/** The command that was given, with more words, ready to paste into a POSIX shell. */
export function commandWith(given: readonly Argument[], more: readonly string[]): string {
  const words = [...given.flatMap(({ words }) => words.map(withoutPassword)), ...more];
  return `sigtrail verify ${words.map(shellWord).join(' ')}`;
}

/** The command that takes a step from the one that was given. */
export function commandFor(given: readonly Argument[], step: Step): string {
  const replaced = replacedBy(step);
  const kept = given.filter(({ flag }) => flag === null || !replaced.includes(flag));
  // A profile may hold another level.
  const isDefault = step.require === 'commits' && !kept.some(({ flag }) => flag === 'profile' || flag === 'use-claims');
  return commandWith(kept, [
    ...(step.require && !isDefault ? ['--require', step.require] : []),
    ...(step.refs ?? []).flatMap((ref) => flagWith('ref', ref)),
    ...(step.acceptCleanMerges ? ['--accept-clean-merges'] : []),
    ...(step.root ? ['--root', step.root] : []),
    ...trustFlags(step.signers ?? [], kept),
  ]);
}
