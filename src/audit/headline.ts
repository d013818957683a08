import type { Report } from './report.ts';

/** The summary, less the words that the answer's label has said. */
export function headlineOf({ summary }: Pick<Report, 'summary'>): string {
  return summary.replace(/^Not proven yet: (.)/, (_, first: string) => first.toUpperCase());
}
