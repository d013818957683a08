import { SigtrailError } from '../../base/errors.ts';
import { Damage } from '../damage.ts';

/** Turns `Damage` to a whole pack into the error that the user sees. `subject` starts a sentence. */
export function refusalOf(error: unknown, subject: string): unknown {
  if (!(error instanceof Damage)) return error;
  if (error.kind === 'limit') {
    return new SigtrailError(
      'limit-exceeded',
      `${subject} is refused: ${error.message}.`,
      'If the cause is a large file, leave large files out: git bundle create repo.bundle --all --filter=blob:limit=8m',
    );
  }
  const message =
    error.kind === 'cut-off' ? `${subject} is cut off before its end.` : `${subject} is damaged: ${error.message}.`;
  return new SigtrailError('damaged-source', message, 'Download or make it again.');
}
