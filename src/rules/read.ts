export { readForgeSigning } from './forge-signing.ts';
export { readPeople } from './people/read-people.ts';
export { readRules, toRules } from './rules-file.ts';
