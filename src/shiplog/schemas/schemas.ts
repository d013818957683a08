import type { SchemaObject } from 'ajv';

// scripts/compile-schemas.ts turns these into validators.generated.js, so that nothing is compiled at run time.

const text = { type: 'string' };
const textOrNull = { type: ['string', 'null'] };
const texts = { type: 'array', items: text };
const flag = { type: 'boolean' };
const integer = { type: 'integer' };
const status = {
  type: 'string',
  enum: ['success', 'failed', 'in_progress', 'skipped', 'override', 'revert', 'finalize'],
};
const instant = { type: 'string', format: 'date-time' };

function object(needed: Record<string, SchemaObject>, optional: Record<string, SchemaObject> = {}): SchemaObject {
  return { type: 'object', required: Object.keys(needed), properties: { ...needed, ...optional } };
}

function closed(optional: Record<string, SchemaObject>, needed: Record<string, SchemaObject> = {}): SchemaObject {
  return { ...object(needed, optional), additionalProperties: false };
}

function byEnvironment(value: SchemaObject): SchemaObject {
  return { type: 'object', additionalProperties: value };
}

const trailer = object(
  {
    version: { type: 'integer', const: 1 },
    env: text,
    ts: instant,
    who: object({ name: text, email: { type: 'string', format: 'email' } }),
    what: object({ service: text, repo_head: text }, { artifact: textOrNull }),
    where: object({ env: text }, { region: textOrNull, cluster: textOrNull, namespace: textOrNull }),
    status,
    when: object({ start_ts: instant, end_ts: instant, dur_s: integer }),
    seq: { type: 'integer', minimum: 0 },
    trust_oid: text,
    repo_head: text,
  },
  {
    why: object({}, { reason: textOrNull, ticket: textOrNull }),
    how: object({}, { run_url: textOrNull }),
    journal_parent: textOrNull,
    previous_anchor: textOrNull,
    run: object({
      argv: texts,
      cmd: text,
      exit_code: integer,
      // Shiplog's schema allows only success and failed here, but shiplog writes any status.
      status,
      duration_s: integer,
      started_at: instant,
      finished_at: instant,
      log_attached: flag,
    }),
  },
);

const requirements = {
  require_signed: flag,
  require_ticket: flag,
  require_service: flag,
  require_where: { type: 'array', items: { enum: ['region', 'cluster', 'namespace', 'service', 'environment'] } },
};

/** Closed, so that a misspelt field is noticed. Outside `authors`, such a field is only a warning. */
const policy = closed(
  {
    ...requirements,
    authors: closed({ default_allowlist: texts, env_overrides: byEnvironment(texts) }),
    deployment_requirements: byEnvironment(closed(requirements)),
    allow_ssh_signers_file: text,
    ff_only: flag,
    notes_ref: text,
    journals_ref_prefix: text,
    anchors_ref_prefix: text,
    schema: {},
    $schema: {},
    format_compat: {},
  },
  { version: { type: 'string', format: 'semver' } },
);

const maintainer = object({ email: text }, { pgp_fpr: textOrNull, revoked: { type: ['boolean', 'null'] } });
const trust = object(
  { maintainers: { type: 'array', items: maintainer, maxItems: 1000 } },
  { id: textOrNull, threshold: { type: ['integer', 'null'] }, sig_mode: { enum: ['chain', 'attestation', '', null] } },
);

export const SCHEMAS = { trailer, policy, trust };
