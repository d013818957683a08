import js from '@eslint/js';
import svelte from 'eslint-plugin-svelte';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The way of the data. A layer imports only from the layers before it. */
const CORE = [
  'base',
  'git',
  'sources',
  'signatures',
  'trust',
  'shiplog',
  'rules',
  'files',
  'audit',
  'advice',
  'evidence',
  'views',
];
const LAYERS = [...CORE, 'storage', 'engine', 'ui', 'embed', 'cli'];
const UNRELATED = { signatures: ['git', 'sources'], cli: ['storage', 'engine', 'ui', 'embed'] };

/** For `import`, `import()` and `export from` alike. A selector's pattern cannot hold a slash, so a dot stands in. */
const FORMAT_INSIDES = {
  selector: 'Literal.source[value=/signatures.(ssh|openpgp|x509).(?!index\\.ts$)/]',
  message: 'Reach a signature format through its index.ts, or signatures/signers.ts.',
};

function layerRules(layer, position) {
  const forbidden = [...LAYERS.slice(position + 1), ...(UNRELATED[layer] ?? [])];
  const patterns = [
    { regex: `^(\\.\\./)+(${forbidden.join('|')})/`, message: `src/${layer} must not depend on that layer.` },
  ];
  if (layer !== 'cli') patterns.push({ regex: '^node:', message: 'Only src/cli may use Node.' });
  const rules = { 'no-restricted-imports': ['error', { patterns }] };
  if (layer !== 'signatures') rules['no-restricted-syntax'] = ['error', FORMAT_INSIDES];
  if (CORE.includes(layer)) {
    rules['no-restricted-globals'] = ['error', 'window', 'document', 'indexedDB', 'localStorage', 'process', 'Buffer'];
  }
  return { files: [`src/${layer}/**`], rules };
}

export default ts.config(
  { ignores: ['dist', '.cache', 'test-results', 'playwright-report', '**/*.generated.js'] },
  js.configs.recommended,
  ts.configs.recommended,
  svelte.configs.recommended,
  { languageOptions: { globals: { ...globals.browser, ...globals.node } } },
  { files: ['**/*.svelte', '**/*.svelte.ts'], languageOptions: { parserOptions: { parser: ts.parser } } },
  {
    files: ['src/**', 'workers/**', 'scripts/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      eqeqeq: 'error',
      'no-eval': 'error',
    },
  },
  LAYERS.map(layerRules),
);
