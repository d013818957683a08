// The audit of a bundle with nothing around it: no page to draw, no keys, pins or earlier copy to look up, and no report.
import { audit } from '../../src/audit/audit.ts';
import { emptyProfile } from '../../src/audit/profile.ts';
import { bytesSource } from '../../src/git/files.ts';
import { openBundle } from '../../src/sources/bundle.ts';
import { query, whileStoring } from './download.ts';

const profile = { ...emptyProfile(), refs: query.getAll('ref'), root: query.get('root') };

whileStoring(async (bytes) => audit(await openBundle(bytesSource(bytes)), profile)).then(({ rulings }) =>
  postMessage({ trusted: rulings.commits.filter(({ verdict }) => verdict === 'trusted').length }),
);
