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

/** What the repository worker asks of the page, which owns every worker. */
export type VerifierRequest =
  { kind: 'start-verifier'; id: number; port: MessagePort } | { kind: 'end-verifier'; id: number };

/** The verify workers as the repository worker sees them. What is sent to a port waits until its worker has started. */
export function poolOf(width: number, ask: (request: VerifierRequest) => void): VerifierPool {
  let lastId = 0;
  return new VerifierPool(width, () => {
    const [id, { port1, port2 }] = [++lastId, new MessageChannel()];
    ask(transfer({ kind: 'start-verifier', id, port: port2 }, [port2]));
    const worker = wrap<PoolMember>(port1);
    return {
      useKeys: (keys) => worker.useKeys(keys),
      check: (batch) => worker.check(transfer(batch, [batch.bytes.buffer, batch.ends.buffer])),
      end() {
        port1.close();
        ask({ kind: 'end-verifier', id });
      },
    };
  });
}
