// The least audit of a long history, whose signatures are checked on every core from the first commit on.
import { expose, transfer, wrap } from 'comlink';
import { HeadStart } from '../../src/audit/head-start.ts';
import { LocalVerifier } from '../../src/signatures/batch.ts';
import { VerifierPool } from '../../src/signatures/pool.ts';
import { postReport } from './least-audit.ts';

function startChecker() {
  const checker = wrap(new Worker(location.pathname, { name: 'checker' }));
  return {
    useKeys: (keys) => checker.useKeys(keys),
    check: (batch) => checker.check(transfer(batch, [batch.bytes.buffer])),
  };
}

if (self.name === 'checker') expose(new LocalVerifier());
else {
  const verifier = new VerifierPool(navigator.hardwareConcurrency, startChecker);
  postReport({ verifier, headStart: new HeadStart(verifier) });
}
