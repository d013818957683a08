import { SigtrailError } from '../../base/errors.ts';

const AGAIN = 'Download or make it again.';

export function cutOff(): SigtrailError {
  return new SigtrailError('bad-file', 'The archive is cut off before its end.', AGAIN);
}

export function damaged(fault: string): SigtrailError {
  return new SigtrailError('bad-file', `The archive is damaged: ${fault}.`, AGAIN);
}

export const UNPACK_IT = 'Unpack it as you would to use it, and compare the folder.';

/** What is compared must be what any tool would unpack. */
export function ambiguous(fault: string): SigtrailError {
  return new SigtrailError('bad-file', `Tools could unpack the archive in different ways: ${fault}.`, UNPACK_IT);
}

export function unsupported(fault: string): SigtrailError {
  return new SigtrailError('unsupported-source', `The archive ${fault}, which sigtrail cannot read.`, UNPACK_IT);
}
