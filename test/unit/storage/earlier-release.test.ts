import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { exportReport, verify } from '../../../src/cli/library.ts';
import { auditStored, openTab } from '../../fixtures/engine.ts';
import { loadStore } from '../../fixtures/store-dump.ts';

/** What version 0.1.0 wrote of one audit, with keys of every format, a pin and a rule. It is never made again. */
const written = (name) => readFileSync(new URL(`../../fixtures/0.1.0/${name}`, import.meta.url));
const report = JSON.parse(written('report.json'));
const [evidence, profile] = [written('evidence.zip'), written('profile.json')];

/** Sentences may be reworded. Every other field keeps its place and its value. */
const PROSE = ['summary', 'message', 'detail', 'notChecked', 'tool', 'changes'];
const promised = JSON.parse(written('report.json'), (name, value) => (PROSE.includes(name) ? undefined : value));

it('its evidence and profile give its report again, which still serves as an earlier audit', async () => {
  expect(await verify(evidence, { profile })).toMatchObject(promised);
  expect(await verify(evidence, { profile, since: report })).toMatchObject(promised);
});

it.each(['json', 'csv', 'sarif', 'html'])('its report can be exported as %s', (format) => {
  expect(exportReport(report, format)).toContain(report.commits[0].oid.slice(0, 7));
});

it.each([
  ['store', () => loadStore(written('store.json').toString())],
  ['backup', () => openTab().restore(new Blob([written('backup')]))],
])('its %s opens whole', async (_, load) => {
  await load();
  const engine = openTab();
  const [stored, keys] = [await engine.repositories(), await engine.keys()];
  const [clone, handedOn] = ['remote', 'file'].map((kind) => stored.find(({ source }) => source.kind === kind));
  const { result, chain, commits, tags, findings } = promised;
  const same = { result, chain, commits, tags, findings };
  expect(await auditStored(engine, clone, { ...clone.settings, keys })).toMatchObject(same);
  expect(await auditStored(engine, handedOn, handedOn.evidence.profile)).toMatchObject({ result, commits, tags });
  expect(await engine.templates()).toMatchObject([{ name: 'No drafts', rules: clone.settings.rules }]);
});
