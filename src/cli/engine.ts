import { setFlagsFromString } from 'node:v8';

/**
 * Node 20's engine has one optimiser, which is slow, and by default it spends a quarter of an audit's processor time on
 * code that is soon done. These make it start later and inline less, and let the young heap reach its size at once.
 */
const NODE_20_FLAGS = [
  '--interrupt-budget=300000',
  '--max-inlined-bytecode-size-cumulative=200',
  '--semi-space-growth-factor=16',
];

/** For the command's own process, and never for a program that uses the library. Other engines have other flags. */
export function tuneEngine(): void {
  if (!process.versions.v8.startsWith('11.3.') || !process.getBuiltinModule) return;
  // Node's ready-compiled modules are refused once a flag has changed, so those that an audit needs are loaded first.
  void [process.getBuiltinModule('node:crypto'), crypto.subtle, performance];
  setFlagsFromString(NODE_20_FLAGS.join(' '));
}
