import { Auditor } from './auditor.ts';
import { Shelf } from './shelf.ts';
import { poolOver } from './verify-service.ts';

export { downloadSmallFile } from '../sources/remote/download.ts';
export { importRepository, updateRepository } from './intake.ts';

/** The part of the repository worker that the start page does not need, and that is loaded with the first repository. */
export function openWorkshop(verifiers: MessagePort[]): { shelf: Shelf; auditor: Auditor } {
  const shelf = new Shelf();
  return { shelf, auditor: new Auditor(shelf, poolOver(verifiers)) };
}
