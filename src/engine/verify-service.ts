import { expose, transfer, wrap } from 'comlink';
import { LocalVerifier } from '../signatures/batch.ts';
import { type PoolMember, VerifierPool } from '../signatures/pool.ts';
import { holdForLife } from './wire.ts';

/** A verify worker. The page starts it, and gives it a port to the repository worker. */
export class VerifyService {
  readonly holdForLife = holdForLife;

  listen(port: MessagePort): void {
    expose(new LocalVerifier(), port);
  }
}

/** The verify workers as the repository worker sees them. What is sent to a port waits until its worker has started. */
export function poolOver(ports: MessagePort[], startWorkers: () => void): VerifierPool {
  return new VerifierPool(ports.length, (position) => {
    if (position === 0) startWorkers();
    const worker = wrap<PoolMember>(ports[position]!);
    return {
      useKeys: (keys) => worker.useKeys(keys),
      check: (batch) => worker.check(transfer(batch, [batch.bytes.buffer, batch.ends.buffer])),
    };
  });
}
