import { expose, transfer, wrap } from 'comlink';
import { LocalVerifier, type Verifier } from '../signatures/batch.ts';
import { loadFormat } from '../signatures/formats.ts';
import { type PoolMember, VerifierPool } from '../signatures/pool.ts';
import { holdForLife } from './wire.ts';

/** A verify worker. The page starts it, and gives it a port to the repository worker. */
export class VerifyService {
  readonly holdForLife = holdForLife;

  listen(port: MessagePort): void {
    expose(new LocalVerifier(), port);
    // The commonest format is loaded while the repository is still on its way. A failure shows when it is needed.
    loadFormat('ssh').catch(() => undefined);
  }
}

/** The verify workers as the repository worker sees them. */
export function poolOver(ports: MessagePort[]): Verifier {
  return new VerifierPool(ports.length, (position) => {
    const worker = wrap<PoolMember>(ports[position]!);
    return {
      useKeys: (keys) => worker.useKeys(keys),
      check: (batch) => worker.check(transfer(batch, [batch.bytes.buffer, batch.ends.buffer])),
    };
  });
}
