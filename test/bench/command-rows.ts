import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, scratch } from '../fixtures/git.ts';
import { secondsOf } from './baselines.ts';
import { sequoiaHistory } from './histories.ts';
import { describe, fromCaller, given, median, say, seconds, shareOfOther, times } from './measure.ts';
import { mostlyUnsigned } from './mostly-unsigned.ts';

/** A fast audit that got the answer wrong is no result, so `expected` must match what the command prints. */
function verifySeconds(build, args, expected) {
  let ran;
  const command = [join(build, 'node/sigtrail.js'), 'verify', ...args];
  const taken = secondsOf(() => (ran = spawnSync(process.execPath, command, { encoding: 'utf8', maxBuffer: 2 ** 30 })));
  if (!expected.test(ran.stdout)) throw new Error(ran.stderr || `Expected ${expected}: ${ran.stdout.slice(0, 300)}`);
  return taken;
}

/** The tag, its commit and that commit's root tree. */
function bundleOfRelease(folder, tag) {
  const git = (args, input) => run('git', ['-C', folder, ...args], { input });
  const oids = git(['rev-parse', tag, `${tag}^{commit}`, `${tag}^{tree}`]).toString();
  const header = `# v2 git bundle\n${oids.split('\n')[0]} refs/tags/${tag}\n\n`;
  const bundle = join(scratch(), 'release.bundle');
  writeFileSync(bundle, Buffer.concat([Buffer.from(header), git(['pack-objects', '-q', '--stdout'], oids)]));
  return bundle;
}

const byRatio = (it) => it.seconds / it.baseline;
const largeFolder = () => fromCaller(given.history) ?? mostlyUnsigned();

export const COMMAND_ROWS = {
  async unsigned() {
    const folder = largeFolder();
    const log = () => run('git', ['log', '--branches', '--tags'], { cwd: folder, stdio: 'ignore' });
    const expected = given.history ? /^(PASS|FAIL)/ : /84,?917 unsigned/;
    const pair = async (build) => ({ baseline: secondsOf(log), seconds: verifySeconds(build, [folder], expected) });
    const ours = await median(pair, undefined, byRatio);
    say('a mostly unsigned history', describe(ours), `git log ${seconds(ours.baseline)}`, times(byRatio(ours)));
  },

  async release() {
    const folder = largeFolder();
    const tag = given.ref ?? 'v1000';
    const args = ['--require', 'tag', '--ref', tag, '--trust', fromCaller(given.trust) ?? join(folder, 'signers')];
    const alone = bundleOfRelease(folder, tag);
    const sources = { folder, ...(!given.history && { bundle: join(folder, 'repo.bundle') }) };
    for (const [kind, source] of Object.entries(sources)) {
      const pair = async (build) => ({
        baseline: verifySeconds(build, [alone, ...args], /^PASS/),
        seconds: verifySeconds(build, [source, ...args], /^PASS/),
      });
      const ours = await median(pair, undefined, byRatio);
      say(`one release from a ${kind}`, describe(ours), `alone ${seconds(ours.baseline)}`, times(byRatio(ours)));
    }
  },

  async sequoia() {
    const { bundle, root } = sequoiaHistory(1500);
    const turn = async (build) => ({
      seconds: verifySeconds(build, [bundle, '--root', root], /^PASS/),
      keyless: verifySeconds(build, [bundle, '--no-chain'], /1,?500 signatures could not be checked/),
    });
    const ours = await median(turn);
    say("1,500 commits, Sequoia's scheme", describe(ours));
    const keyless = (it) => it.keyless;
    say('  with no key, and so no checking', seconds(ours.middle(keyless)), shareOfOther(ours, keyless));
  },
};
