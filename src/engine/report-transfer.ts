import { type CommitSlice, commitsIn } from '../audit/commit-slice.ts';
import type { CommitReport, Report, TagReport } from '../audit/report.ts';
import type { Finding } from '../base/finding.ts';
import type { ReportList } from './auditor.ts';
import type { Service } from './worker-set.ts';

/** Small enough that receiving one keeps the page busy for a few milliseconds. */
const SLICE_LENGTHS: Record<ReportList, number> = { commits: 16_000, tags: 2500, findings: 2500 };

async function slicesOf<Slice>(service: Service, serial: number, list: ReportList, length: number): Promise<Slice[]> {
  const slices: Slice[] = [];
  for (let start = 0; start < length; start += SLICE_LENGTHS[list]) {
    slices.push((await service.reportSlice(serial, list, start, start + SLICE_LENGTHS[list])) as Slice);
  }
  return slices;
}

/** The commits stay in columns until someone reads them: the page itself never does, and there can be millions. */
export async function reportInSlices(service: Service): Promise<Report> {
  const { serial, head, lengths } = await service.reportHead();
  const [slices, tags, findings] = await Promise.all([
    slicesOf<CommitSlice>(service, serial, 'commits', lengths.commits),
    slicesOf<TagReport[]>(service, serial, 'tags', lengths.tags),
    slicesOf<Finding[]>(service, serial, 'findings', lengths.findings),
  ]);
  let commits: CommitReport[] | undefined;
  return {
    ...head,
    get commits() {
      return (commits ??= slices.splice(0).flatMap(commitsIn));
    },
    set commits(replacement) {
      commits = replacement;
    },
    tags: tags.flat(),
    findings: findings.flat(),
  };
}
