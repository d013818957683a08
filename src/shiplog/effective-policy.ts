import { textAt, valueAt } from '../base/json.ts';
import { pointerTo } from './json.ts';
import type { ShiplogOptions } from './options.ts';
import { type Layout, STANDARD_LAYOUT } from './refs.ts';

export type PolicySource = 'auditor' | 'git-config' | 'policy-ref' | 'main-line' | 'default';
export type WhereField = 'region' | 'cluster' | 'namespace' | 'service' | 'environment';

export interface Sourced<Value> {
  value: Value;
  source: PolicySource;
  /** The JSON pointer or config key that gave the value. */
  field: string | null;
}

/** The `shiplog.policy.*` settings of a git config. */
export interface ConfigPolicy {
  authors: string[] | null;
  requireSigned: boolean | null;
  signersFile: string | null;
}

/** A valid policy file. */
export interface PolicyLayer {
  source: 'policy-ref' | 'main-line';
  fields: Record<string, unknown>;
  layout: Partial<Layout>;
}

export interface PolicyLayers {
  options: Pick<ShiplogOptions, 'authors' | 'requireSigned' | 'useGitConfig'>;
  config: ConfigPolicy | null;
  /** The higher first. */
  files: PolicyLayer[];
}

/** What one environment's entries are held to. */
export interface EffectivePolicy {
  /** Empty where anyone may write entries. */
  authors: Sourced<string[]>;
  requireSigned: Sourced<boolean>;
  requireTicket: Sourced<boolean>;
  requireService: Sourced<boolean>;
  requireWhere: Sourced<WhereField[]>;
  /** A path on the writer's machine. It is shown, and never read. */
  signersFile: Sourced<string | null>;
  journals: Sourced<string>;
  anchors: Sourced<string>;
  notes: Sourced<string>;
}

type Offer<Value> = Sourced<Value | null | undefined>;

function firstGiven<Value>(offers: Offer<Value>[], fallback: Value): Sourced<Value> {
  const given = offers.find((offer): offer is Sourced<Value> => offer.value !== null && offer.value !== undefined);
  return given ?? { value: fallback, source: 'default', field: null };
}

/** Within one file: the environment's value, then the default environment's, then the top level's. */
function requirement<Value>(files: PolicyLayer[], env: string, name: string): Offer<Value>[] {
  const paths = [['deployment_requirements', env, name], ['deployment_requirements', 'default', name], [name]];
  return files.flatMap(({ source, fields }) =>
    paths.map((path) => ({ value: valueAt(fields, ...path) as Value | undefined, source, field: pointerTo(path) })),
  );
}

/** As in shiplog, an empty list restricts nobody, and so leaves the matter to the next source. */
function listOrNull(emails: readonly string[] | null | undefined): string[] | null {
  const distinct = [...new Set(emails)].filter((email) => email !== '');
  return distinct.length > 0 ? distinct : null;
}

function allowlist({ source, fields }: PolicyLayer, env: string): Offer<string[]> {
  const paths = [['default_allowlist'], ['env_overrides', 'default'], ['env_overrides', env]];
  const emails = paths.flatMap((path) => (valueAt(fields, 'authors', ...path) as string[] | undefined) ?? []);
  return { value: listOrNull(emails), source, field: '/authors' };
}

/** Each value comes from the highest source that gives one. */
export function resolvePolicy({ options, config, files }: PolicyLayers, env: string): EffectivePolicy {
  const applied = options.useGitConfig ? config : null;
  const overrides = <Value>(
    auditor: Value | null,
    configured: Value | null | undefined,
    key: string,
  ): Offer<Value>[] => [
    { value: auditor, source: 'auditor', field: null },
    { value: configured, source: 'git-config', field: `shiplog.policy.${key}` },
  ];
  const place = (role: keyof Layout): Sourced<string> =>
    firstGiven(
      files.map(({ source, layout }) => ({ value: layout[role], source, field: null })),
      STANDARD_LAYOUT[role],
    );
  const authors = overrides(listOrNull(options.authors), listOrNull(applied?.authors), 'allowedAuthors');
  const signed = overrides(options.requireSigned, applied?.requireSigned, 'requireSigned');
  const signersFiles = files.map(({ source, fields }) => ({
    value: textAt(fields, 'allow_ssh_signers_file'),
    source,
    field: '/allow_ssh_signers_file',
  }));
  const where = firstGiven(requirement<WhereField[]>(files, env, 'require_where'), []);
  return {
    authors: firstGiven([...authors, ...files.map((file) => allowlist(file, env))], []),
    requireSigned: firstGiven([...signed, ...requirement<boolean>(files, env, 'require_signed')], false),
    requireTicket: firstGiven(requirement<boolean>(files, env, 'require_ticket'), false),
    requireService: firstGiven(requirement<boolean>(files, env, 'require_service'), false),
    requireWhere: { ...where, value: [...new Set(where.value)] },
    signersFile: firstGiven([...signersFiles, ...overrides(null, applied?.signersFile, 'allowedSignersFile')], null),
    journals: place('journals'),
    anchors: place('anchors'),
    notes: place('notes'),
  };
}

const WHERE_PATHS: Record<WhereField, string[]> = {
  region: ['where', 'region'],
  cluster: ['where', 'cluster'],
  namespace: ['where', 'namespace'],
  service: ['what', 'service'],
  environment: ['where', 'env'],
};

/** The fields that the policy requires and that a trailer leaves out or blank, as JSON pointers. */
export function unmetRequirements(policy: EffectivePolicy, fields: unknown): string[] {
  const required = new Set(policy.requireWhere.value.map((name) => WHERE_PATHS[name]));
  if (policy.requireService.value) required.add(WHERE_PATHS.service);
  if (policy.requireTicket.value) required.add(['why', 'ticket']);
  return [...required].filter((path) => !textAt(fields, ...path)?.trim()).map(pointerTo);
}
