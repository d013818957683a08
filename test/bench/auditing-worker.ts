// The audit of a bundle and its report, with nothing around them: no page to draw, and no keys, pins or earlier copy to
// look up.
import { audit } from '../../src/audit/audit.ts';
import { emptyProfile } from '../../src/audit/profile.ts';
import { commitSlice, reportHead, tagReports } from '../../src/audit/to-report.ts';
import { bytesSource } from '../../src/git/files.ts';
import { openBundle } from '../../src/sources/bundle.ts';
import { query, whileStoring } from './download.ts';

const profile = { ...emptyProfile(), refs: query.getAll('ref'), root: query.get('root') };

whileStoring(async (bytes) => {
  const done = await audit(await openBundle(bytesSource(bytes)), profile);
  return { ...reportHead(done), commits: commitSlice(done), tags: tagReports(done), findings: done.findings };
}).then((report) => postMessage(report));
