#!/bin/sh
# Makes the two zips here. Reftable needs git 2.45 or later, which the tests cannot count on; these are from git 2.55.
# Each holds a repository, a linked work tree inside it, and in refs.txt the refs as git lists them.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 GIT_TEST_REFTABLE_AUTOCOMPACTION=0
export GIT_AUTHOR_NAME=Ann GIT_AUTHOR_EMAIL=ann@example.com GIT_AUTHOR_DATE='@1735689600 +0000'
export GIT_COMMITTER_NAME=Ann GIT_COMMITTER_EMAIL=ann@example.com GIT_COMMITTER_DATE='@1735689600 +0000'

for hash in sha1 sha256; do
  work=$(mktemp -d)
  cd "$work"
  git init -q --template= --ref-format=reftable --object-format=$hash -b main
  git config reftable.blockSize 512
  git commit -q --allow-empty -m One
  git tag -a -m One v1
  seq 120 | sed 's|.*|create refs/heads/topic/& HEAD|' | git update-ref --stdin
  git pack-refs --all
  git commit -q --allow-empty -m Two
  git update-ref -d refs/heads/topic/7
  git update-ref refs/heads/topic/8 HEAD
  git update-ref refs/remotes/origin/main HEAD
  git symbolic-ref refs/remotes/origin/HEAD refs/remotes/origin/main
  git worktree add -q --relative-paths linked topic/9
  git for-each-ref --exclude=refs/remotes/origin/HEAD --format='%(objectname) %(refname)' >refs.txt
  rm -f "$here/$hash.zip"
  zip -qrDX "$here/$hash.zip" .
  cd "$here"
  rm -r "$work"
done
