import { SigtrailError } from '../../base/errors.ts';
import { textAt } from '../../base/json.ts';
import { inShiplogNamespace } from '../../git/ref-kind.ts';
import { RefList } from '../../git/ref-list.ts';
import type { ObjectType, Oid, SourceNotice } from '../../git/repository.ts';
import { FORGE_REFS } from '../remote/advertisement.ts';
import type { ApiClient } from './client.ts';
import { oidAt } from './json.ts';
import { asObjectType } from './kinds.ts';
import { OTHER_WAYS, unreadableAnswer } from './refusals.ts';

const MOST_PAGES = 2000;

export interface ListedRefs {
  refs: Map<string, Oid>;
  /** Of what they point at, where that is no commit. */
  types: Record<Oid, ObjectType>;
  notices: SourceNotice[];
}

/** Every page, or a failure: part of a list must never pass for all of it. */
async function addPages(client: ApiClient, prefix: string, entries: unknown[]): Promise<void> {
  const asked = new Set<string>();
  let path: string | null = `/git/matching-refs/${prefix}?per_page=100`;
  while (path !== null) {
    if (asked.has(path) || asked.add(path).size > MOST_PAGES) throw unreadableAnswer(client.host);
    const { json, next } = await client.get(path);
    if (!Array.isArray(json)) throw unreadableAnswer(client.host);
    for (const entry of json) entries.push(entry);
    path = next;
  }
}

/** An error where shiplog is in use, since its policy may have moved a journal anywhere. */
function partNotice(host: string, refs: Iterable<string>): SourceNotice {
  const message = `${host} could not list every ref, so only branches, tags and refs/_shiplog/ were read. ${OTHER_WAYS}`;
  const severity = [...refs].some(inShiplogNamespace) ? 'error' : 'warning';
  return { code: 'refs-not-listed', severity, ref: null, message };
}

export async function listRefs(client: ApiClient): Promise<ListedRefs> {
  const entries: unknown[] = [];
  let isWhole = true;
  try {
    await addPages(client, '', entries);
  } catch (error) {
    // The whole list has a ref for each pull request, which can be more than the API manages to send.
    const isTooMuch = error instanceof SigtrailError && ['network', 'cors', 'not-found'].includes(error.code);
    if (!isTooMuch || entries.length > 0) throw error;
    isWhole = false;
    for (const prefix of ['heads/', 'tags/', '_shiplog/']) await addPages(client, prefix, entries);
  }

  const list = new RefList();
  const types: ListedRefs['types'] = {};
  for (const entry of entries) {
    const [name, oid] = [textAt(entry, 'ref'), oidAt(entry, 'object', 'sha')];
    const type = asObjectType(textAt(entry, 'object', 'type'));
    if (name === null || oid === null || type === undefined) throw unreadableAnswer(client.host);
    if (FORGE_REFS.test(name)) continue;
    list.add(name, oid);
    if (type !== 'commit') types[oid] = type;
  }
  const refs = list.sorted();
  return { refs, types, notices: isWhole ? list.notices : [...list.notices, partNotice(client.host, refs.keys())] };
}
