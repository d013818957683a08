import { append } from '../../base/groups.ts';
import type { Signer } from '../../signatures/check.ts';
import type { Member } from '../rules.ts';

/** Folds ASCII only: the Kelvin sign must not pass for a "k". */
export function foldEmail(email: string): string {
  return email.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** The address in "user@host" or "Name <user@host>". A pattern such as `*@example.com` names nobody. */
export function emailsAmong(identities: readonly string[]): string[] {
  return identities
    .map((identity) => /<([^<>]*)>\s*$/.exec(identity)?.[1] ?? identity)
    .filter((email) => email.includes('@') && !/^!|[*?]/.test(email))
    .map(foldEmail);
}

/** The list of people, by email and by key. A list may give either to several people. */
export class Directory {
  private readonly emails = new Map<string, Member[]>();
  private readonly keys = new Map<string, Member[]>();

  constructor(people: readonly Member[]) {
    for (const member of people) {
      for (const email of member.emails) append(this.emails, foldEmail(email), member);
      for (const key of member.keys) append(this.keys, key, member);
    }
  }

  withEmail(email: string): Member[] {
    return this.emails.get(foldEmail(email)) ?? [];
  }

  withKey({ format, fingerprint }: Pick<Signer, 'format' | 'fingerprint'>): Member[] {
    const keyId = fingerprint.length === 40 ? fingerprint.slice(-16) : fingerprint.slice(0, 16);
    return this.keys.get(fingerprint) ?? (format === 'openpgp' ? this.keys.get(keyId) : null) ?? [];
  }
}
