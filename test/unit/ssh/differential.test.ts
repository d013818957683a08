import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseCommit } from '../../../src/git/commit.ts';
import ssh from '../../../src/signatures/ssh/index.ts';
import { readSignersList } from '../../../src/signatures/ssh/signers-list.ts';
import { readKeyFile } from '../../../src/trust/keys/read-key-file.ts';
import { sshKey, START_TIME, TestRepository } from '../../fixtures/git.ts';
import { bytes, certified, check, contextAt, saved, sshKeygenSucceeds, sshSign } from '../../fixtures/ssh.ts';

const RUNS = Number(process.env.SIGTRAIL_RUNS ?? 1);
const DAY = 86_400;
const [alice, bob, authority] = [sshKey('alice'), sshKey('bob', { type: 'ecdsa' }), sshKey('authority')];
const signers = [
  alice,
  bob,
  certified(alice, authority, ['-n', 'alice@example.com,ops']),
  certified(bob, authority, ['-n', 'bob@example.com', '-V', '20250102Z:20250103Z']),
  certified(alice, authority, ['-h', '-n', 'alice@example.com']),
  certified(alice, authority, []),
];
/** On and beside the bounds that the lines and the certificates use. */
const TIMES = [DAY - 1, DAY, 2 * DAY - 1, 2 * DAY, 2 * DAY + 1].map((offset) => START_TIME + offset);

const pick = (...values) => fc.noBias(fc.constantFrom(...values));
const mostly = (usual, odd, weight = 6) => fc.oneof({ arbitrary: usual, weight }, { arbitrary: odd, weight: 1 });
const listOf = (entry, minLength) => fc.array(entry, { minLength, maxLength: 3 }).map((entries) => entries.join(','));

const NAMES = ['alice@example.com', 'bob@example.com', 'ops'];
const principal = mostly(
  pick(...NAMES, '*', '*@example.com', '?ps'),
  pick('!ops', '!alice@*', '!*', '', 'ALICE@example.com', 'Al Ice', 'a"b', 'zoë', '#x'),
  3,
);
const principals = fc.tuple(listOf(principal, 1), mostly(pick(''), pick('"'))).map(([list, q]) => q + list + q);
const time = mostly(
  pick('20250102', '20250102Z', '202501030000', '20250103000000z', '20250102UTC', '20241233'),
  pick('2025-01-02', '19700101', '20250231', '2025010224', '202501022360', '20250102235960', '2025 1 2', ''),
);
const option = mostly(
  fc.oneof(
    listOf(pick('git', 'file', 'g*', '*', '!git', 'GIT', 'a b', '\\"'), 0).map((list) => `namespaces="${list}"`),
    time.map((text) => `valid-after="${text}"`),
    time.map((text) => `Valid-Before="${text}"`),
  ),
  pick(
    'namespace="git"',
    'namespaces=git',
    'namespaces="git',
    'no-touch-required',
    '',
    'cert-authority',
    'cert-authorityx',
  ),
);
const options = fc.oneof(pick(''), option, listOf(option, 0));
const keyed = fc.oneof(
  fc.tuple(options, pick(alice, alice, bob, authority, signers[3])).map(([text, key]) => [text, key.publicKey]),
  options.map((text) => [text ? `CERT-authority,${text}` : 'cert-authority', authority.publicKey]),
);
const damage = mostly(
  pick((line) => line),
  pick(
    (line) => `# ${line}`,
    (line) => ` \t${line}`,
    (line) => `${line}\r`,
    (line) => `\ufeff${line}`,
    (line) => line.replace(' ', '\0 '),
    (line) => line.replace('AAAA', 'AAA'),
    (line) => line.replace('ssh-ed25519 ', 'ssh-rsa '),
    (line) => line.replace(/^\S+\s+/, ''),
  ),
);
const line = fc
  .tuple(principals, keyed, pick(' ', ' ', '\t', '  '), pick('', ' a "comment'), damage)
  .map(([names, [text, key], gap, comment, change]) => change([names, text, key].filter(Boolean).join(gap) + comment));
const file = fc
  .noBias(fc.array(line, { minLength: 1, maxLength: 5, size: 'max' }))
  .map((lines) => `${lines.join('\n')}\n`);

it(
  'agrees with ssh-keygen -Y verify on random signers files',
  async () => {
    const tally = { true: 0, false: 0 };
    const question = fc.tuple(file, pick(...signers), pick(...NAMES), pick('git', 'file'), pick(...TIMES), fc.string());
    await fc.assert(
      fc.asyncProperty(question, async ([text, signer, name, namespace, at, payload]) => {
        const signature = sshSign(signer, { namespace, payload });
        const when = `-Overify-time=${new Date(at * 1000).toISOString().replace(/\.000|[-:T]/g, '')}`;
        const args = ['-Y', 'verify', '-f', saved(text), '-I', name, '-n', namespace, '-s', saved(signature), when];
        const list = await readSignersList(bytes(text));
        const purpose = { namespace, principal: name };
        const { granted } = list.judgeAs(await check(signature, payload, namespace), contextAt(at), purpose);
        expect(granted).toBe(sshKeygenSucceeds(args, payload));
        tally[granted]++;
      }),
      { numRuns: 150 * RUNS },
    );
    expect(Math.min(tally.true, tally.false)).toBeGreaterThan(8);
  },
  120_000 * RUNS,
);

it(
  'agrees with git on random signers files, whether a repository or the auditor holds them',
  async () => {
    const repository = new TestRepository();
    const commits = [];
    for (const signer of signers) {
      for (const at of TIMES) {
        const oid = repository.commitTree({ signer, time: at });
        const { signature, payload } = parseCommit(bytes(repository.read('commit', oid)), 'sha1').signed;
        commits.push({ oid, context: contextAt(at), good: await check(signature, payload) });
      }
    }
    const tally = { true: 0, false: 0 };
    await fc.assert(
      fc.asyncProperty(file, fc.array(pick(...commits), { minLength: 3, maxLength: 3 }), async (text, sample) => {
        const config = ['-c', `gpg.ssh.allowedSignersFile=${saved(text)}`];
        const log = ['log', '--no-walk=unsorted', '--format=%H %G?', ...sample.map(({ oid }) => oid)];
        const answers = repository.git([...config, ...log]);
        const list = await readSignersList(bytes(text));
        const { items } = await readKeyFile(bytes(text));
        const keyring = await ssh.createKeyring({ trusted: items, known: [], revoked: [] });
        // A bare key and a byte-order mark are where an auditor's file is meant to be read otherwise.
        const isPlain = !text.includes('\ufeff') && items.every(({ kind }) => /signer|authority/.test(kind));
        for (const { oid, good, context } of sample) {
          const { granted } = list.judge(good, context);
          expect(granted).toBe(answers.includes(`${oid} G`));
          if (isPlain && items.length === list.entries.length)
            expect(keyring.judge(good, context).granted).toBe(granted);
          tally[granted]++;
        }
      }),
      { numRuns: 60 * RUNS },
    );
    expect(Math.min(tally.true, tally.false)).toBeGreaterThan(10);
  },
  120_000 * RUNS,
);
