import { SigtrailError } from '../base/errors.ts';
import type { Database } from './database.ts';
import { IndexedDatabase } from './indexed-database.ts';
import { LocalLocks, WebLocks } from './locks.ts';
import { Store } from './store.ts';

const DENIED =
  'This browser does not let sigtrail use its storage. Keys and pins from earlier visits do not apply, ' +
  'and what you add now is gone when this tab closes, unless you back it up.';

/** The store in IndexedDB; for a guest, or where the browser denies that, the one in `memory`. */
export async function openStore(
  guest: boolean,
  memory: Database,
  onChange: (durable: boolean) => void,
): Promise<Store> {
  const inMemory = new Store(memory, new LocalLocks(), false, onChange);
  if (guest) return inMemory;
  try {
    const locks = new WebLocks();
    const [database] = await Promise.all([IndexedDatabase.open(), locks.ifFree('probe', () => Promise.resolve())]);
    return new Store(database, locks, true, onChange);
  } catch (error) {
    // Going on without it would audit without the auditor's revocations and pins.
    if (error instanceof SigtrailError && error.code === 'storage-newer') throw error;
    inMemory.tell(DENIED);
    return inMemory;
  }
}
