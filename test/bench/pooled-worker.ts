// The least audit of a long history, whose signatures are checked on every core from the first commit on.
import { HeadStart } from '../../src/audit/head-start.ts';
import { poolOf, VerifyService } from '../../src/engine/verify-service.ts';
import { SharedVerifier } from '../../src/signatures/shared-verifier.ts';
import { postReport } from './least-audit.ts';

if (self.name === 'checker') onmessage = ({ data }) => new VerifyService().listen(data);
else {
  const startChecker = ({ port }) =>
    port && new Worker(location.pathname, { name: 'checker' }).postMessage(port, [port]);
  const verifier = new SharedVerifier(poolOf(navigator.hardwareConcurrency - 1, startChecker));
  postReport({ verifier, headStart: new HeadStart(verifier.atOnce) });
}
