import type { Audit } from '../audit/result.ts';
import { toReport } from '../audit/to-report.ts';
import type { ReportFormat } from '../evidence/formats.ts';
import type { Filing } from '../evidence/statements.ts';

/** Blobs cross to the page without being copied, however large they are. */
export async function reportFile(audit: Audit, format: ReportFormat, filing: Filing = {}): Promise<Blob> {
  const { exportPieces } = await import('../evidence/formats.ts');
  return new Blob(Array.from(exportPieces(toReport(audit), format, filing), (piece) => new Blob([piece])));
}

export async function profileFile({ profile }: Audit): Promise<Blob> {
  const { writeProfileFile } = await import('../evidence/profile-file.ts');
  return new Blob([writeProfileFile(profile)]);
}

export interface EvidenceFile {
  file: Blob;
  /** What its reader will get. It can differ from this audit's, which may also compare with an earlier one. */
  result: 'pass' | 'fail';
}

export async function evidenceFile({ repository, profile, files }: Audit, withLogs: boolean): Promise<EvidenceFile> {
  const { writeEvidence } = await import('../evidence/evidence-file.ts');
  const { bytes, audit } = await writeEvidence(repository, profile, { withLogs, withTreeOf: files?.commit });
  return { file: new Blob([bytes]), result: audit.result };
}
