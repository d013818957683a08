import { finding } from '../../base/finding.ts';
import { shortOid } from '../../base/wording.ts';
import { readTyped } from '../../git/repository.ts';
import { readSignersList } from '../../signatures/ssh/index.ts';
import type { ChainScheme, SchemeInput, SchemeRules } from './scheme.ts';
import { TAG_SIGNERS_PATH } from './schemes.ts';

function begin({ repository, history, report }: SchemeInput): SchemeRules {
  return {
    tagSignersPath: TAG_SIGNERS_PATH,
    async read(file, commit, path) {
      const list = await readSignersList(await readTyped(repository.objects, file, 'blob'));
      const oid = history.oids[commit]!;
      for (const { line, cause } of list.ignored) {
        const message = `Line ${line} of ${path}, as of ${shortOid(oid)}, grants nothing: ${cause}`;
        report(finding('warning', 'signers-line-ignored', { oid }, message));
      }
      return list;
    },
  };
}

const allowedSigners: ChainScheme = { name: 'allowed_signers', begin: (input) => Promise.resolve(begin(input)) };
export default allowedSigners;
