import type { Change, Database, Files, TableName } from './database.ts';
import type { Tables } from './records.ts';

/** The store of a visit that may keep nothing. */
export class MemoryDatabase implements Database {
  private readonly tables = new Map<string, Map<string, unknown>>();

  get<Name extends TableName>(table: Name, key: string): Promise<Tables[Name] | null> {
    return Promise.resolve(this.table<Tables[Name]>(table).get(key) ?? null);
  }

  all<Name extends TableName>(table: Name): Promise<Tables[Name][]> {
    return Promise.resolve([...this.table<Tables[Name]>(table).values()]);
  }

  files(repository: string): Promise<Files> {
    return Promise.resolve(this.table<Files>('files').get(repository) ?? new Map());
  }

  write(changes: Change[]): Promise<void> {
    for (const change of changes) {
      const table = this.table(change.table);
      if (change.table === 'files' && change.keepOthers) {
        table.set(change.key, new Map([...(this.table<Files>('files').get(change.key) ?? []), ...change.value]));
      } else if (change.value === null) table.delete(change.key);
      else table.set(change.key, change.value);
    }
    return Promise.resolve();
  }

  private table<Value>(name: string): Map<string, Value> {
    if (!this.tables.has(name)) this.tables.set(name, new Map());
    return this.tables.get(name) as Map<string, Value>;
  }
}
