import { build, type InlineConfig, mergeConfig, type Rolldown } from 'vite';
import { buildConstants } from './digest.ts';

/** Bundles one entry into one classic script, with any styles beside it. Nothing is written. */
export async function bundleScript(entry: string, config: InlineConfig): Promise<{ script: string; styles: string }> {
  const base: InlineConfig = {
    configFile: false,
    publicDir: false,
    define: buildConstants(),
    logLevel: 'warn',
    build: {
      write: false,
      target: 'es2023',
      modulePreload: false,
      cssCodeSplit: false,
      cssTarget: 'chrome123',
      assetsInlineLimit: () => true,
      chunkSizeWarningLimit: Infinity,
      rolldownOptions: {
        input: entry,
        output: { format: 'iife' },
        transform: { define: { 'import.meta.url': 'location.href', 'import.meta.resolve': 'undefined' } },
      },
    },
  };
  const { output } = (await build(mergeConfig(base, config))) as Rolldown.RolldownOutput;
  const styles = output.flatMap((file) =>
    file.type === 'asset' && file.fileName.endsWith('.css') ? String(file.source) : [],
  );
  if (output.length !== 1 + styles.length) throw new Error(`${entry} did not bundle into one script.`);
  return { script: output[0].code, styles: styles.join('') };
}
