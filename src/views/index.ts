import * as chain from './chain.ts';
import * as commits from './commits.ts';
import * as exports from './exports.ts';
import * as files from './files.ts';
import * as journal from './journal.ts';
import * as keys from './keys.ts';
import * as overview from './overview.ts';
import * as rules from './rules.ts';

/**
 * Every question that the page can ask of an audit. A view takes the audit first, runs in the worker that holds it,
 * and returns a small piece of plain data. One whose name starts with `partial` takes a `PartialAudit`.
 */
export const views = { ...chain, ...commits, ...exports, ...files, ...journal, ...keys, ...overview, ...rules };

type Views = typeof views;
export type ViewName = keyof Views;
export type ViewArgs<Name extends ViewName> = Parameters<Views[Name]> extends [unknown, ...infer Rest] ? Rest : never;
export type ViewResult<Name extends ViewName> = Awaited<ReturnType<Views[Name]>>;
