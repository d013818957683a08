// Run `npx tsx scripts/compile-schemas.ts` after changing src/shiplog/schemas/schemas.ts or updating ajv.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { _, Ajv2020 } from 'ajv/dist/2020.js';
import standalone from 'ajv/dist/standalone/index.js';
import { formats } from '../src/shiplog/schemas/formats.ts';
import { SCHEMAS } from '../src/shiplog/schemas/schemas.ts';

export const VALIDATORS_FILE = new URL('../src/shiplog/schemas/validators.generated.js', import.meta.url);

export function compileSchemas(): string {
  const ajv = new Ajv2020({
    allErrors: true,
    allowUnionTypes: true,
    messages: false,
    formats,
    schemas: SCHEMAS,
    code: { source: true, esm: true, formats: _`formats` },
  });
  const code = standalone(ajv, Object.fromEntries(Object.keys(SCHEMAS).map((name) => [name, name])));
  const head = "// Written by scripts/compile-schemas.ts. Do not edit.\nimport { formats } from './formats.ts';";
  return `${head}\n${code}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(VALIDATORS_FILE, compileSchemas());
