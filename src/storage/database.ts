import type { Tables } from './records.ts';

export type TableName = keyof Tables;

/** The files of one bare repository, by path. */
export type Files = ReadonlyMap<string, Blob>;

/** A null value deletes. */
export type RecordChange = { [Name in TableName]: { table: Name; key: string; value: Tables[Name] | null } }[TableName];

/** Writes files of the repository `key`. Unless `keepOthers` is set, its other files go. */
export interface FilesChange {
  table: 'files';
  key: string;
  value: Files;
  keepOthers: boolean;
}

export type Change = RecordChange | FilesChange;

export interface Database {
  get<Name extends TableName>(table: Name, key: string): Promise<Tables[Name] | null>;
  all<Name extends TableName>(table: Name): Promise<Tables[Name][]>;
  /** Empty if there is no such repository. */
  files(repository: string): Promise<Files>;
  /** Makes all of the changes or none, and returns once they are on disk. */
  write(changes: Change[], signal?: AbortSignal): Promise<void>;
}

export function sizeOf(files: Files): number {
  return [...files.values()].reduce((total, file) => total + file.size, 0);
}
