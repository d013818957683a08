import { findingsByObject } from '../audit/audit-index.ts';
import type { Audit } from '../audit/result.ts';
import { compareWithCommit, filesDifferences, filesSentence } from '../audit/shipped-files.ts';
import type { Finding } from '../base/finding.ts';
import type { PickedFiles } from '../files/picked.ts';
import { keyOf } from '../signatures/check.ts';

/** No page can usefully list more of one kind. */
const MOST_LISTED = 1000;

const GROUPS = [
  ['Added', 'file-added'],
  ['Changed', 'file-changed'],
  ['Left out', 'file-missing'],
  ['Not covered by the signature', 'file-not-covered'],
  ['Could not be compared', 'missing-object', 'corrupt-object'],
] as const;

export interface TagFiles {
  /** `good` only if the files match and the tag can be relied on. */
  tone: 'good' | 'warning' | 'error';
  answer: string;
  /** Who stands behind the tree. */
  signer: string;
  /** The ref that names the tag, if one does. */
  ref: string | null;
  groups: { title: string; total: number; findings: Finding[] }[];
  notChecked: string[];
}

function signerOf(audit: Audit, tag: number): { signer: string; isSound: boolean } {
  const { verdict, authority, grant, forge } = audit.rulings.tags[tag]!;
  if (verdict !== 'trusted')
    return { signer: `The tag is ${verdict}, so nobody whom you trust stands behind its tree.`, isSound: false };
  const name = forge ?? grant?.identities.find((identity) => identity !== '*');
  const signer = `The tag is signed by ${name ? `${name}, with ` : ''}the trusted key ${keyOf(audit.signatures.tags[tag] ?? null)}.`;
  const hasError = findingsByObject(audit)
    .get(audit.history.tags[tag]!.oid)
    ?.some(({ severity }) => severity === 'error');
  // Authority that comes from the repository is only as good as the audit of it.
  const isSound =
    audit.result === 'pass' || (authority === 'auditor' && !hasError && audit.request.minSigners === null);
  return { signer: isSound ? signer : `${signer} But the audit does not pass: see the overview.`, isSound };
}

/** Compares files with a tag's tree, without auditing again. */
export async function tagFiles(audit: Audit, oid: string, files: PickedFiles, except: string[]): Promise<TagFiles> {
  const tag = audit.history.positionOfTag(oid)!;
  const { commit, name, refs } = audit.history.tags[tag]!;
  const ref = refs.find((each) => each === `refs/tags/${name}`) ?? refs[0] ?? null;
  const shipment = (await import('../files/picked.ts')).shipmentOf(files);
  const { report, findings, notChecked } = await compareWithCommit(audit, {
    ref: ref ?? name,
    at: commit,
    shipment,
    except,
  });
  const { signer, isSound } = signerOf(audit, tag);
  const isWhole = findings.every(({ severity }) => severity !== 'error');
  const groups = GROUPS.map(([title, ...codes]) => {
    const own = findings.filter(({ code }) => (codes as string[]).includes(code));
    return { title, total: own.length, findings: own.slice(0, MOST_LISTED) };
  });
  return {
    tone: !isWhole ? 'error' : isSound ? 'good' : 'warning',
    answer: filesDifferences(report) ?? (isWhole ? filesSentence(report) : 'The files could not all be compared.'),
    signer,
    ref,
    groups: groups.filter(({ total }) => total > 0),
    notChecked,
  };
}
