import * as journal from './journal-tools.ts';
import * as keys from './key-tools.ts';
import * as link from './link-tools.ts';
import * as profile from './profile-tools.ts';
import * as rules from './rule-tools.ts';

/** Work for the page that needs no audit, kept in the worker so that the page loads none of its libraries. */
export const tools = { ...journal, ...keys, ...link, ...profile, ...rules };

type Tools = typeof tools;
export type ToolName = keyof Tools;
export type ToolArgs<Name extends ToolName> = Parameters<Tools[Name]>;
export type ToolResult<Name extends ToolName> = Awaited<ReturnType<Tools[Name]>>;
