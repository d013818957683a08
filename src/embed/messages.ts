import type { Report } from '../audit/report.ts';
import type { Failure } from '../base/errors.ts';

export const SIZES = ['badge', 'chain', 'full'] as const;
export type Size = (typeof SIZES)[number];
export type Theme = 'light' | 'dark';

/** From the frame to the page around it. */
export type FrameMessage =
  | { type: 'sigtrail:size'; detail: { height: number } }
  | { type: 'sigtrail:report'; detail: Report }
  | { type: 'sigtrail:error'; detail: Failure };

/** The one thing that a page can tell its frame. */
export interface HostMessage {
  type: 'sigtrail:theme';
  detail: Theme;
}
