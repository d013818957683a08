import { append } from '../../base/groups.ts';
import type { GoodSignature } from '../check.ts';
import {
  type Grant,
  type Judgement,
  type KeyList,
  type ListedKey,
  NOT_LISTED,
  type Refusal,
  refusal,
  type SigningContext,
} from '../format.ts';
import { authorise, type Moment, type Permits, type Purpose } from './authorise.ts';
import { matchesList, namesIn } from './patterns.ts';
import { idOf, isSshSigner, type SshSigner } from './signer.ts';
import type { SignersLine } from './signers-line.ts';
import { binaryOf, readable } from './wire.ts';

const ONLY_AN_AUTHORITY = refusal(
  'not-listed',
  'The key is listed only as a certificate authority, which may vouch for other keys but not sign.',
);
const ONLY_PLAIN = refusal(
  'not-listed',
  "The plain key is listed, but it signed with a certificate, and no list names that certificate's authority.",
);
/** Longer than any address, and short enough to match cheaply. */
const MAX_EMAIL_LENGTH = 320;

type Decide = (context: SigningContext) => Judgement;

export function identitiesIn(patternList: string): string[] {
  return namesIn(patternList)
    .filter((name) => !name.startsWith('!'))
    .map(readable);
}

/** git judges an object whose time is 0 or unreadable at the present, so it must not pass for one from 1970. */
export function momentOf(context: SigningContext): Moment {
  return context.time === 0 ? { time: 0, latestTime: Math.max(context.latestTime, Date.now() / 1000) } : context;
}

/** The email of a principal that is written `Name <email>`; any other as it is. */
function addressIn(principal: string): string {
  const address = /<([^<>]*)>\s*$/.exec(principal)?.[1];
  return address === undefined ? principal : `${principal.startsWith('!') ? '!' : ''}${address}`;
}

function grantFor(permits: Permits): Decide {
  const identities = [...new Set(permits.flatMap(({ names }) => identitiesIn(names)))];
  const entry = permits[0]!.line.credential.key.fingerprint;
  const matching: Grant = { granted: true, entry, identities, emailMatches: true };
  // "@name" is a forge's handle, not an email.
  if (!identities.some((name) => name.indexOf('@') > 0)) return () => matching;

  const other: Grant = { ...matching, emailMatches: false };
  const folded = (text: string): string => binaryOf(text.toLowerCase());
  const lists = permits.map(({ names }) => folded(namesIn(readable(names)).map(addressIn).join(',')));
  const byEmail = new Map<string, Grant>();
  return ({ email }) => {
    let grant = byEmail.get(email);
    if (!grant) {
      const matches = email.length <= MAX_EMAIL_LENGTH && lists.some((list) => matchesList(folded(email), list));
      byEmail.set(email, (grant = matches ? matching : other));
    }
    return grant;
  };
}

function sortedBounds(bounds: (number | null | undefined)[]): number[] {
  return bounds.filter((bound) => typeof bound === 'number').sort((a, b) => a - b);
}

function countBelow(sorted: readonly number[], limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle]! < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The answer changes only where a validity window opens or closes, so each stretch between is worked out once. */
function deciderFor({ certificate }: SshSigner, lines: readonly SignersLine[], purpose: Purpose): Decide {
  const starts = sortedBounds([certificate?.validFrom, ...lines.map((line) => line.options.validAfter)]);
  const ends = sortedBounds([certificate?.validUntil, ...lines.map((line) => line.options.validBefore)]);
  const byStretch = new Map<number, Decide>();
  return (context) => {
    const at = momentOf(context);
    const stretch = countBelow(starts, at.time + 1) * (ends.length + 1) + countBelow(ends, at.latestTime);
    let decide = byStretch.get(stretch);
    if (!decide) {
      const outcome = authorise(lines, certificate, purpose, at);
      byStretch.set(stretch, (decide = Array.isArray(outcome) ? grantFor(outcome) : () => outcome));
    }
    return decide(context);
  };
}

/** Signers lines, in their order, as a list that judges signatures made for one purpose. */
export class LineList implements KeyList {
  readonly keys: readonly ListedKey[];
  /** Positions of lines, by signer id and by the fingerprint of a certificate authority. */
  private readonly direct = new Map<string, number[]>();
  private readonly authorities = new Map<string, number[]>();
  private readonly deciders = new Map<string, Decide>();

  constructor(
    private readonly lines: readonly SignersLine[],
    private readonly purpose: Purpose,
  ) {
    const names = new Map<string, string[][]>();
    const ends = new Map<string, number>();
    lines.forEach(({ credential, options, principals }, position) => {
      if (options.certAuthority) append(this.authorities, credential.key.fingerprint, position);
      else append(this.direct, idOf(credential), position);
      append(names, credential.key.fingerprint, identitiesIn(principals));
      const end = Math.max(ends.get(credential.key.fingerprint) ?? -Infinity, options.validBefore ?? Infinity);
      ends.set(credential.key.fingerprint, end);
    });
    this.keys = [...names].map(([fingerprint, lists]) => {
      const validUntil = ends.get(fingerprint)!;
      return { fingerprint, identities: [...new Set(lists.flat())], ...(validUntil < Infinity && { validUntil }) };
    });
  }

  judge({ signer }: GoodSignature, context: SigningContext): Judgement {
    if (!isSshSigner(signer)) return NOT_LISTED;
    let decide = this.deciders.get(signer.id);
    if (!decide) {
      const lines = this.linesFor(signer);
      if (lines.length === 0) return this.whyNotListed(signer);
      this.deciders.set(signer.id, (decide = deciderFor(signer, lines, this.purpose)));
    }
    return decide(context);
  }

  /** The lines that can let this signer sign, for another purpose. Its cost does not grow with the other lines. */
  narrowedTo({ signer }: GoodSignature, purpose: Purpose): KeyList {
    const lines = isSshSigner(signer) ? this.linesFor(signer) : [];
    return lines.length === 0 ? this : new LineList(lines, purpose);
  }

  private linesFor({ id, certificate }: SshSigner): SignersLine[] {
    const vouching = certificate && this.authorities.get(certificate.authority.fingerprint);
    const positions = [...(this.direct.get(id) ?? []), ...(vouching ?? [])];
    return positions.sort((a, b) => a - b).map((position) => this.lines[position]!);
  }

  private whyNotListed({ fingerprint, certificate }: SshSigner): Refusal {
    if (certificate) return this.direct.has(fingerprint) ? ONLY_PLAIN : NOT_LISTED;
    return this.authorities.has(fingerprint) ? ONLY_AN_AUTHORITY : NOT_LISTED;
  }
}
