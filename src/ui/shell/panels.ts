import type { Component } from 'svelte';
import type { Tab } from '../routes.ts';

interface Panel {
  label: string;
  /** Whether it has nothing to show before an audit has finished. */
  needsAudit: boolean;
  load: () => Promise<{ default: Component }>;
}

export const PANELS: Record<Tab, Panel> = {
  overview: { label: 'Overview', needsAudit: true, load: () => import('../overview/OverviewPanel.svelte') },
  commits: { label: 'Commits', needsAudit: true, load: () => import('../commits/CommitsPanel.svelte') },
  tags: { label: 'Tags', needsAudit: true, load: () => import('../commits/TagsPanel.svelte') },
  signers: { label: 'Signers', needsAudit: true, load: () => import('../commits/SignersPanel.svelte') },
  chain: { label: 'Chain', needsAudit: true, load: () => import('../chain/ChainPanel.svelte') },
  journal: { label: 'Journal', needsAudit: false, load: () => import('../journal/JournalPanel.svelte') },
  keys: { label: 'Keys', needsAudit: false, load: () => import('../keys/KeysPanel.svelte') },
  rules: { label: 'Rules', needsAudit: false, load: () => import('../rules/RulesPanel.svelte') },
  scope: { label: 'Scope', needsAudit: false, load: () => import('../scope/ScopePanel.svelte') },
  export: { label: 'Export', needsAudit: true, load: () => import('../export/ExportPanel.svelte') },
  adopt: { label: 'Set up signing', needsAudit: true, load: () => import('../adopt/AdoptPanel.svelte') },
};

/** Other areas' pieces of the overview and of a commit's detail. */
export const PARTS = {
  githubNotice: () => import('../github/GithubNotice.svelte'),
  githubWaysOn: () => import('../github/WaysOn.svelte'),
  trustSigner: () => import('../keys/TrustSigner.svelte'),
  fingerprintField: () => import('../keys/FingerprintField.svelte'),
  tagFiles: () => import('../files/TagFiles.svelte'),
  auditedFiles: () => import('../files/AuditedFiles.svelte'),
  trustPath: () => import('../chain/TrustPath.svelte'),
  lanesPicture: () => import('../chain/LanesPicture.svelte'),
  forgeViews: () => import('../rules/ForgeViews.svelte'),
};
