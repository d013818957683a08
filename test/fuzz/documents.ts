import assert from 'node:assert/strict';
import { unzipSync } from 'fflate';
import { audit } from '../../src/audit/audit.ts';
import { readEarlierReport } from '../../src/audit/earlier-report.ts';
import { toReport } from '../../src/audit/to-report.ts';
import { SigtrailError } from '../../src/base/errors.ts';
import { writeArchive } from '../../src/evidence/archive.ts';
import { readEvidence, writeEvidence } from '../../src/evidence/evidence-file.ts';
import { exportReport } from '../../src/evidence/formats.ts';
import { readProfileFile, writeProfileFile } from '../../src/evidence/profile-file.ts';
import { auditRepository } from '../fixtures/audit.ts';
import { sourceOf } from '../fixtures/packs.ts';
import { ada, bob, eve, project } from '../fixtures/project.ts';
import { messageOf, roster, RUN, trailerOf } from '../fixtures/shiplog.ts';
import { commitBody, treeBody } from '../fixtures/synthetic.ts';
import { allowing, joined, partsOf } from './support.ts';

const text = (part) => Buffer.from(part).toString();
const [HEAD_MARK, TRUST_MARK] = ['a', 'b'].map((digit) => digit.repeat(40));

function writeAll(report) {
  for (const format of ['json', 'csv', 'sarif', 'html']) exportReport(report, format);
}

/** The input is trust.json, a policy and an entry's message. They are signed afterwards, so that all of each is read. */
async function auditShiplog(input) {
  const [document, policy, entry] = partsOf(input, 3);
  const { repository, root } = project();
  const trust = repository.commit({ signer: ada, listed: [ada], files: { 'trust.json': document } });
  const folder = repository.put('tree', treeBody({ 'policy.json': repository.put('blob', Buffer.from(policy)) }));
  const tree = repository.put('tree', Buffer.concat([Buffer.from('40000 .shiplog\0'), Buffer.from(folder, 'hex')]));
  const message = text(entry).replaceAll(HEAD_MARK, root).replaceAll(TRUST_MARK, trust);
  const refs = {
    'trust/root': trust,
    'policy/current': repository.put('commit', commitBody({ tree, parents: [], signer: ada, time: 0, message: '' })),
    'journal/prod': repository.commit({ signer: ada, message }),
    'journal/test': repository.commit({ signer: eve, message }),
  };
  for (const [name, oid] of Object.entries(refs)) repository.refs.set(`refs/_shiplog/${name}`, oid);
  const { report, object } = await auditRepository(repository);
  // Eve is on no list, whatever the documents say.
  assert.notEqual(object(refs['journal/test'])?.verdict, 'trusted');
  writeAll(report);
}

/** The input is the three parts of an evidence file, since a changed zip would fail its checksum. */
async function auditEvidence(input) {
  const [manifest, profile, bundle] = partsOf(input, 3);
  const { repository, ...evidence } = await readEvidence(sourceOf(writeArchive(text(manifest), text(profile), bundle)));
  writeAll(toReport(await audit(repository, evidence.profile)));
}

async function readProfile(input) {
  const profile = await allowing(SigtrailError, () => readProfileFile(input, 'auditor'));
  if (!profile) return;
  const written = writeProfileFile(profile);
  assert.equal(writeProfileFile(await readProfileFile(new TextEncoder().encode(written), 'auditor')), written);
}

export const DOCUMENT_TARGETS = {
  shiplog: auditShiplog,
  evidence: (input) => allowing(SigtrailError, () => auditEvidence(input)),
  profile: readProfile,
  async report(bytes) {
    const options = await allowing(SigtrailError, () => readEarlierReport({ name: 'report.json', bytes }));
    if (options) writeAll((await auditRepository(project().repository, { options })).report);
  },
};

function shiplogSeeds() {
  const fields = { who: { email: ada.email }, repo_head: HEAD_MARK, trust_oid: TRUST_MARK };
  const policy = {
    version: '1.0.0',
    require_signed: true,
    authors: { default_allowlist: [ada.email], env_overrides: { test: [eve.email] } },
    deployment_requirements: { prod: { require_ticket: true, require_where: ['region'] } },
    notes_ref: 'refs/_shiplog/notes/logs',
    journals_ref_prefix: 'refs/_shiplog/journal/',
  };
  return [
    [roster([ada]), fields],
    [roster([ada, bob], { revoked: [bob], sig_mode: 'attestation' }), { ...fields, run: RUN }],
  ].map(([files, entry]) => joined(files['trust.json'], JSON.stringify(policy), messageOf(trailerOf(entry))));
}

export async function documentSeeds() {
  const { repository, root, add, tag } = project();
  tag('v1', bob, add(ada, root));
  const keys = { trust: [bob.line('namespaces="git"')], revoked: [eve.line()] };
  const given = { root, ...keys, rules: { commit_message_regex: '^A', max_file_size: 1 }, require: 'commits' };
  const { audit: first, report } = await auditRepository(repository, given);
  const parts = Object.values(unzipSync((await writeEvidence(repository, first.profile)).bytes));
  return {
    shiplog: shiplogSeeds(),
    evidence: [joined(...parts)],
    profile: [parts[1]],
    report: [Buffer.from(JSON.stringify(report))],
  };
}
