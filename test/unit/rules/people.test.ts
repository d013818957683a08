import fc from 'fast-check';
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { SigtrailError } from '../../../src/base/errors.ts';
import { readPeople } from '../../../src/rules/read.ts';
import { sshKey } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { bytesOf } from './helpers.ts';

const [ssh, pgp] = [sshKey('zoe'), pgpKey('rene')];
const read = (text) => readPeople(bytesOf(typeof text === 'string' ? text : JSON.stringify(text)));

const PEOPLE = [
  { name: 'Zoë O’Hara', emails: ['zoe@example.com', 'z@example.com'], keys: [ssh.fingerprint] },
  { name: 'Müller, René', emails: ['rene@example.com'], keys: [pgp.fingerprint] },
];
const ROWS = [
  ['Zoë O’Hara', 'Zoe@Example.com; z@example.com', `${ssh.publicKey} laptop`],
  ['Müller, René', 'rene@example.com', pgp.fingerprint.toLowerCase().replace(/.{4}/g, '$& ')],
];
const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text.replace('’', '\x92'), 'latin1'),
};

describe('CSV', () => {
  const cases = Object.keys(ENCODINGS).flatMap((encoding) =>
    [',', ';', '\t'].map((delimiter) => [encoding, delimiter]),
  );
  test.each(cases)('%s, separated by %j', async (encoding, delimiter) => {
    const csv = (rows) => Papa.unparse(rows, { delimiter });
    const layouts = [
      csv([['name', 'email', 'keys'], ...ROWS]),
      csv([['NAME', 'E-Mail Address', 'Signing Key'], [''], ROWS[0], ['', '', ''], ROWS[1], ['']]),
      csv([
        ['Staff, by email; from hr@example.com'],
        ['Emails'],
        [''],
        ['Full name', 'Verified emails', 'Keys'],
        ...ROWS,
      ]),
      `sep=${delimiter}\r\n${csv([['keys', 'emails', 'name'], ...ROWS.map((row) => row.toReversed())])}`,
    ];
    for (const text of layouts) expect((await readPeople(ENCODINGS[encoding](text))).people, text).toEqual(PEOPLE);
  });

  test('rows of one account are joined, and namesakes are not', async () => {
    const joined = await read('login,name,email\nal,Al,a@example.com\nal,Al,b@example.com\nal2,Al,c@example.com');
    expect(joined.people.map(({ emails }) => emails)).toEqual([['a@example.com', 'b@example.com'], ['c@example.com']]);
    expect((await read('name,email\nAl,a@example.com\nAl,c@example.com')).people).toHaveLength(2);
  });

  test('unverified emails and blocked accounts are left out, with a note', async () => {
    const rows = ['a@example.com,Yes,active', 'b@example.com,FALSE,active', 'c@example.com,1,Blocked', ',yes,active'];
    const { people, notes } = await read(['email,verified,state', ...rows].join('\n'));
    expect(people.flatMap(({ emails }) => emails)).toEqual(['a@example.com']);
    expect(notes.join(' ')).toMatch(/Row 3.*not verified.*Row 4.*blocked.*Row 5.*no verified email/);
  });

  test('an armored key in a cell', async () => {
    expect((await read(`email,key\n${pgp.email},"${pgp.armored()}"`)).people[0].keys).toEqual([pgp.fingerprint]);
  });

  test.each([
    ['Al,a@example.com', 'no column headed'],
    ['name,email\nDoe, Al,a@example.com', 'Row 2 of the list of people has more cells'],
    ['name,email\n"Al,a@example.com\nBo,b@example.com', 'quotation mark'],
    ['email,key\na@example.com,ssh-ed25519 AAAA', 'key that cannot be read'],
    ['email,verified\na@example.com,maybe', 'maybe'],
    ['name,email\n', 'names nobody'],
    ['PK\x03\x04', 'workbook'],
    ['', 'empty'],
  ])('refuses %j', async (text, cause) => {
    await expect(read(text)).rejects.toThrow(cause);
  });
});

describe('JSON', () => {
  test('GitLab', async () => {
    const { people } = await read([
      {
        ...{ username: 'zoe', name: 'Zoë O’Hara', state: 'active', email: 'zoe@example.com', public_email: null },
        emails: [
          { email: 'z@example.com', confirmed_at: '2025-01-01' },
          { email: 'ceo@example.com', confirmed_at: null },
        ],
        keys: [{ key: ssh.publicKey }, { key: sshKey('login').publicKey, usage_type: 'auth' }],
      },
      { username: 'rene', name: 'Müller, René', email: 'rene@example.com', gpg_keys: [{ key: pgp.armored() }] },
      { username: 'gone', name: 'Gone', email: 'gone@example.com', state: 'blocked' },
    ]);
    expect(people).toEqual(PEOPLE);
  });

  test('a Gitea search, and pages printed one after another', async () => {
    const [al, bo] = [
      { login: 'al', full_name: 'Al ][', email: 'a@example.com' },
      { login: 'bo', full_name: '', email: 'b@example.com' },
    ];
    for (const text of [{ ok: true, data: [al, bo] }, `${JSON.stringify([al])}\n${JSON.stringify([bo])}`]) {
      expect((await read(text)).people.map(({ name }) => name)).toEqual(['Al ][', 'bo']);
    }
  });

  test('a comment above, and padding in a name', async () => {
    const { people } = await read('// Staff\n[{"name": "Al\\u0000", "email": "a@example.com"}]');
    expect(people).toEqual([{ name: 'Al', emails: ['a@example.com'], keys: [] }]);
  });

  test('users without emails', async () => {
    await expect(read([{ login: 'al', email: null }])).rejects.toThrow('names nobody');
  });
});

test('any text is read or refused clearly', async () => {
  const piece = fc.oneof(fc.string(), fc.json(), fc.constantFrom('\n', 'email', 'keys', ',', '"', 'a@example.com'));
  const property = fc.asyncProperty(fc.array(piece), async (pieces) => {
    await read(pieces.join('')).catch((error) => expect(error).toBeInstanceOf(SigtrailError));
  });
  await fc.assert(property);
});
