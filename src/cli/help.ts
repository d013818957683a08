import { PUBLIC_ROOT_DATE } from '../signatures/sigstore.ts';

export const HELP = `sigtrail checks who really wrote a git history.

  sigtrail verify <source> [options]     audit; exit 0 pass, 1 fail, 2 no audit was possible
  sigtrail export <source> [options]     audit, and write evidence, a profile or a static site
  sigtrail serve [--port <number>]       serve the app on this machine

A source is a folder, a bundle, a zip, an evidence file, or the URL of a remote or of such a file.
A private remote takes SIGTRAIL_USERNAME and SIGTRAIL_PASSWORD from the environment.
SIGTRAIL_THREADS sets how many extra threads check signatures, 0 for none. By default every core is used.

Scope
  --ref <name>              only this ref; repeatable. The first is the main line
  --range <old>..<new>      report only these commits; authority still comes from the root
  --update <ref>            with --range, in a hook: audit as if the ref already stood at <new>

Level
  --require <level>         what must be trusted: commits (the default), merges, tip or tag
  --min-signers <number>    with --require tag: by how many signers
  --accept-clean-merges     a forge's merge need not be trusted if it adds nothing to its parents

Keys (each repeatable)
  --trust <file>            allowed_signers, SSH public keys, OpenPGP keys, CA certificates, fingerprints
  --trust-key <fingerprint> an SSH key's SHA256:…, or an OpenPGP key that is given or lies in the repository
  --trust-forge github      what GitHub signs on its users' behalf
  --known <file>            keys that let signatures be checked, and grant nothing
  --revoked <file>          KRL, list of SSH keys, OpenPGP revocations, CRL
  --forge-key <file>        a forge's own key; give it with --trust too to make it count

Sigstore (an identity and its issuer go together; patterns are RE2 and match the whole value)
  --certificate-identity <email | URI>       who counts; repeatable
  --certificate-identity-regexp <pattern>    the same by pattern; repeatable
  --certificate-oidc-issuer <URL>            who confirmed the identity
  --certificate-oidc-issuer-regexp <pattern>
  The public root of ${PUBLIC_ROOT_DATE} is built in. --trust reads another, as a trusted_root.json.

Chain
  --root <id | did>         pin the chain's root
  --signers-path <path>     where the repository keeps its signers file
  --no-chain                your keys alone, as git would judge

Files
  --files <path>            compare a folder, tar, tar.gz, tar.xz or zip with the tree of the one ref
  --files-except <glob>     paths, from the top, that may differ; repeatable

Rules
  --rules <file>            push rules, as GitLab's API gives them
  --people <file>           names, emails and keys, as CSV or a forge's user JSON
  --forge-signing <file>    the [repository.signing] section of a Gitea or Forgejo app.ini

Shiplog
  --shiplog-root <id>       pin the genesis of the trust ref
  --shiplog-author <email>  replace the policy's authors; repeatable
  --shiplog-signers <file>  judge entries by these keys, not the roster's
  --shiplog-require-signed <true | false>
  --shiplog-policy-ref <ref>
  --shiplog-git-config      apply the repository's shiplog.policy.* settings

Other inputs
  --github-api <base>       read <host>/<owner>/<repo> through this API, with SIGTRAIL_PASSWORD as the token
  --profile <file>          keys, pins, rules and scope from one file
  --use-claims              for an evidence file: audit with its sender's keys and pins
  --since <report.json>     report what has changed since that audit
  --accept-changes          with --since: close the changes that it had already reported

Output of verify
  --json                    the report as JSON
  --format <name>           text, json, csv, sarif or html
  --verbose                 with text: every cause, warning and limit
  --date <day | today>      with html or csv: the date of the audit

Output of export
  --evidence <file>         the profile, and just the objects that the audit read
  --site <folder>           the app and the evidence, for any static host
  --save-profile <file>     the profile alone
  --with-logs               put shiplog's deployment logs into the evidence
`;
