/** Controls, zero-width and direction-changing characters, and blanks that pass for a space. */
const HIDDEN = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\u2800]|(?! )\p{Zs}/gu;

function codePointOf(character: string): string {
  return `⟨U+${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}⟩`;
}

/** One line of hostile text, with every character that could hide or reorder it spelled out. */
export function visible(text: string): string {
  return text.replace(HIDDEN, codePointOf);
}

/** As `visible`, but line feeds and tabs stay. */
export function visibleLines(text: string): string {
  return text.replace(HIDDEN, (character) => ('\n\t'.includes(character) ? character : codePointOf(character)));
}

/** Drops the invisible marks that come along when text is copied from a web page. */
export function withoutInvisibles(text: string): string {
  return text.replace(/[\u00ad\u200b\u200e\u200f\u2060]/g, '');
}

export function shortOid(oid: string): string {
  return oid.slice(0, 10);
}

/** A whole number as "2,052". The first call to `toLocaleString` would hold a thread for tens of milliseconds. */
export function grouped(amount: number): string {
  return String(amount).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** "1 commit", "2,052 commits". */
export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${grouped(amount)} ${amount === 1 ? singular : plural}`;
}

/** "a, b and c". */
export function listed(parts: readonly string[]): string {
  return parts.length > 1 ? `${parts.slice(0, -1).join(', ')} and ${parts.at(-1)}` : (parts[0] ?? '');
}

const MONTHS = 'January February March April May June July August September October November December'.split(' ');

/** Seconds since 1970 as "March 2021". */
export function utcMonth(seconds: number): string {
  const date = new Date(seconds * 1000);
  return Number.isNaN(date.getTime()) ? 'an unreadable time' : `${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
}

/** Seconds since 1970 as "2025-02-01 09:30:00 UTC". Hostile times may lie outside any calendar. */
export function utcTime(seconds: number): string {
  const date = new Date(seconds * 1000);
  if (Number.isNaN(date.getTime())) return 'an unreadable time';
  return date
    .toISOString()
    .replace('T', ' ')
    .replace(/\.\d+Z$/, ' UTC');
}

/** Seconds since 1970 as "2025-02-01". */
export function utcDate(seconds: number): string {
  return utcTime(seconds).replace(/ [\d:]+ UTC$/, '');
}
