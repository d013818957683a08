// The audit of a bundle and its report, with nothing around them: no page to draw, and no stored keys, pins or
// earlier copy to look up.
import { audit } from '../../src/audit/audit.ts';
import { emptyProfile } from '../../src/audit/profile.ts';
import { commitSlice, reportHead, tagReports } from '../../src/audit/to-report.ts';
import { openBundle } from '../../src/sources/bundle.ts';
import { downloadKeys, query, whileStoring } from './download.ts';

async function postReport() {
  const profile = {
    ...emptyProfile(),
    refs: query.getAll('ref'),
    root: query.get('root'),
    noChain: query.has('no-chain'),
  };
  const trusted = query.has('trust') ? downloadKeys('trust', 'ssh') : [];
  const report = await whileStoring(async (source) => {
    const repository = await openBundle(source);
    profile.keys = (await trusted).map((item) => ({ item, role: 'trusted', origin: 'link', label: '', forge: null }));
    const done = await audit(repository, profile);
    return { ...reportHead(done), commits: commitSlice(done), tags: tagReports(done), findings: done.findings };
  });
  postMessage(report);
}

postReport();
