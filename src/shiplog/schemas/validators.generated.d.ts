import type { DefinedError } from 'ajv';

export interface Validator {
  (value: unknown): boolean;
  errors?: DefinedError[] | null;
}

export const trailer: Validator;
export const policy: Validator;
export const trust: Validator;
