import type { Component } from 'svelte';
import type { Tab } from '../routes.ts';

interface Panel {
  label: string;
  /** Whether it has nothing to show before an audit has finished. */
  needsAudit: boolean;
  load: () => Promise<{ default: Component }>;
}

const found = import.meta.glob<{ default: Component }>('../*/*Panel.svelte');
const at = (path: string) => () => found[path]!();

export const PANELS: Record<Tab, Panel> = {
  overview: { label: 'Overview', needsAudit: true, load: at('../overview/OverviewPanel.svelte') },
  commits: { label: 'Commits', needsAudit: true, load: at('../commits/CommitsPanel.svelte') },
  tags: { label: 'Tags', needsAudit: true, load: at('../commits/TagsPanel.svelte') },
  signers: { label: 'Signers', needsAudit: true, load: at('../commits/SignersPanel.svelte') },
  chain: { label: 'Chain', needsAudit: true, load: at('../chain/ChainPanel.svelte') },
  journal: { label: 'Journal', needsAudit: true, load: at('../journal/JournalPanel.svelte') },
  keys: { label: 'Keys', needsAudit: false, load: at('../keys/KeysPanel.svelte') },
  rules: { label: 'Rules', needsAudit: false, load: at('../rules/RulesPanel.svelte') },
  scope: { label: 'Scope', needsAudit: false, load: at('../scope/ScopePanel.svelte') },
  export: { label: 'Export', needsAudit: true, load: at('../export/ExportPanel.svelte') },
};

const parts = import.meta.glob<{ default: Component<Record<string, unknown>> }>([
  '../keys/TrustSigner.svelte',
  '../chain/{TrustPath,LanesPicture}.svelte',
  '../rules/ForgeViews.svelte',
]);
const part = (path: string) => () => parts[path]!();

export const PARTS = {
  trustSigner: part('../keys/TrustSigner.svelte'),
  trustPath: part('../chain/TrustPath.svelte'),
  lanesPicture: part('../chain/LanesPicture.svelte'),
  forgeViews: part('../rules/ForgeViews.svelte'),
};
