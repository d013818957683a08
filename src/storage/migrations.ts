import type { IDBPDatabase, IDBPTransaction } from 'idb';

/** It runs inside the upgrade's one transaction, so it may await only requests of that transaction. */
export type Migration = (
  database: IDBPDatabase,
  transaction: IDBPTransaction<unknown, string[], 'versionchange'>,
) => void | Promise<void>;

/** Step n takes a store from version n to n + 1. Add steps; never change one that has shipped. */
export const MIGRATIONS: readonly Migration[] = [
  (database) => {
    const tables = ['repositories', 'keys', 'templates', 'memory', 'facts', 'pending', 'superblocks', 'inodes'];
    for (const table of tables) database.createObjectStore(table);
  },
];
