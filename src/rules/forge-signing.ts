import { SigtrailError } from '../base/errors.ts';
import { quoted } from './ledger.ts';
import type { ForgeCondition, ForgeSigning } from './rules.ts';

const SECTION = 'repository.signing';

/** For each setting, what it may hold besides `always` and `never`, and what the forge assumes without it. */
const SETTINGS: Record<string, { allowed: ForgeCondition[]; assumed: ForgeCondition[] }> = {
  INITIAL_COMMIT: { allowed: ['pubkey', 'twofa'], assumed: ['always'] },
  CRUD_ACTIONS: { allowed: ['pubkey', 'twofa', 'parentsigned'], assumed: ['pubkey', 'twofa', 'parentsigned'] },
  MERGES: {
    allowed: ['pubkey', 'twofa', 'approved', 'basesigned', 'headsigned', 'commitssigned'],
    assumed: ['pubkey', 'twofa', 'basesigned', 'commitssigned'],
  },
};
const KEYS = [...Object.keys(SETTINGS), 'SIGNING_KEY', 'SIGNING_NAME', 'SIGNING_EMAIL', 'WIKI'];

function unquote(value: string): string {
  const inQuotes = /^(["'`])(.*?)\1/.exec(value) ?? /^(“)(.*?)”/.exec(value);
  return (inQuotes?.[2] ?? value.split(/[;#]/)[0]!).trim();
}

/** The section's values, out of a whole app.ini, the section alone, or only its lines. Nothing else is kept. */
function valuesOf(text: string): Map<string, string> {
  const values = new Map<string, string>();
  let [inSection, sawSection] = [true, false];
  for (const [position, raw] of text.split(/\r\n?|\n/).entries()) {
    const line = raw.trim();
    const heading = /^\[([^\]]*)\]/.exec(line)?.[1];
    if (heading !== undefined) {
      inSection = heading.trim().toLowerCase() === SECTION;
      sawSection ||= inSection;
    }
    const [, word = '', rest = ''] = /^(\w+)(.*)$/s.exec(line) ?? [];
    const key = word.toUpperCase();
    if (!inSection || !KEYS.includes(key)) continue;
    if (!/^\s*[=:]/.test(rest)) {
      throw new SigtrailError('bad-file', `Line ${position + 1} gives ${key} no value.`, `Write ${key} = value.`);
    }
    values.set(key, unquote(rest.trim().slice(1).trim()));
  }
  if (values.size === 0 && !sawSection) {
    const hint = 'Give that section of the forge’s app.ini, or the whole file.';
    throw new SigtrailError('bad-file', `There is no [${SECTION}] section.`, hint);
  }
  return values;
}

function conditionsOf(key: string, values: Map<string, string>): ForgeCondition[] {
  if (values.get('SIGNING_KEY')?.toLowerCase() === 'none') return ['never'];
  const { allowed, assumed } = SETTINGS[key]!;
  const known: ForgeCondition[] = ['always', 'never', ...allowed];
  const words = (values.get(key) ?? '').split(',').map((word) => word.trim().toLowerCase());
  const conditions = words.filter(Boolean).map((word) => {
    const condition = known.find((candidate) => candidate === word);
    if (condition) return condition;
    const hint = `${key} takes ${known.join(', ')}, separated by commas.`;
    throw new SigtrailError('bad-file', `${quoted(word)} is not a condition of ${key}.`, hint);
  });
  // As in the forge, the first of these two overrides all the rest.
  const overriding = conditions.find((condition) => condition === 'always' || condition === 'never');
  if (overriding) return [overriding];
  return [...new Set(conditions.length > 0 ? conditions : assumed)];
}

/** Reads the `[repository.signing]` section of a Gitea or Forgejo app.ini. */
export function readForgeSigning(text: string): ForgeSigning {
  const values = valuesOf(text);
  return {
    name: values.get('SIGNING_NAME') || null,
    email: values.get('SIGNING_EMAIL') || null,
    initial_commit: conditionsOf('INITIAL_COMMIT', values),
    crud_actions: conditionsOf('CRUD_ACTIONS', values),
    merges: conditionsOf('MERGES', values),
  };
}
