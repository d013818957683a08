import { inShiplogNamespace, kindByName } from '../git/ref-kind.ts';

/** Whether a symbolic ref's target may be audited in its place. A tag may not: it answers for its signed name alone. */
export function isJudgedAlike(name: string, target: string): boolean {
  const hasTag = kindByName(name) === 'tag' || kindByName(target) === 'tag';
  return !hasTag && inShiplogNamespace(name) === inShiplogNamespace(target);
}
