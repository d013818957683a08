export { journalEntry } from './journal/entry.ts';
export { checkPolicyRef, journalOverview, journalPolicy, journalRoster } from './journal/overview.ts';
export { journalTimeline } from './journal/timeline.ts';
