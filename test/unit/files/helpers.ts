import { openShipment } from '../../../src/cli/shipped.ts';
import { compareFiles } from '../../../src/files/compare.ts';
import { open } from '../../fixtures/audit.ts';

/** Compares a path, bytes or a `Shipment` with HEAD. `found` has each finding as "added a/b". */
export async function comparer(git) {
  const [repository, tree] = [await open(git), git.git(['rev-parse', 'HEAD^{tree}'])];
  return async (files, except = [], objects = repository.objects) => {
    const shipment = files.kind ? files : openShipment(files);
    const outcome = await compareFiles({ ...repository, objects }, { shipment, tree, except, subject: {} });
    return { ...outcome, found: outcome.findings.map(({ code, path }) => `${code.replace('file-', '')} ${path}`) };
  };
}
