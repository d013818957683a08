#!/bin/bash
# What action.yml runs, in a checkout of the repository under test. It runs nothing of that repository's.
set -euo pipefail

command=${SIGTRAIL_COMMAND:-$GITHUB_ACTION_PATH/dist/node/sigtrail.js}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
flags=()

refuse() {
  echo "::error::sigtrail: $1"
  exit 2
}

has() {
  git cat-file -e "$1" 2>/dev/null
}

fetch() {
  git fetch -q --no-tags --no-recurse-submodules origin "$@" || refuse "git could not fetch $*. Check out with fetch-depth: 0."
}

# Calls $1 with the flag $2 and each line of $3.
each_line() {
  local line
  while read -r line; do
    if [ -n "$line" ]; then "$1" "$2" "$line"; fi
  done <<<"$3"
}

add_value() {
  flags+=("--$1=$2")
}

# The work tree is the contributor's, so a file from it would let a change approve itself.
add_file() {
  local file=$2
  case $file in
    /* | [A-Za-z]:*)
      case $(cd "$(dirname "$file")" && pwd -P)/:$file in
        "$(pwd -P)"/* | *:"$PWD"/*) refuse "$1 names $file, in the checkout under test. Give its path in the repository instead." ;;
      esac
      ;;
    *)
      file=$(mktemp -d "$scratch/XXXXXX")/$(basename "$2")
      has "$settled" || fetch "$settled"
      git cat-file blob "$settled:${2#./}" >"$file" || refuse "$1 names $2, which $protected did not hold before this change."
      ;;
  esac
  add_value "$1" "$file"
}

# Without one of these, whoever wrote the first commit could appoint themselves.
anchors=${SIGTRAIL_ROOT:-}${SIGTRAIL_TRUST_KEY:-}${SIGTRAIL_TRUST:-}
[[ $anchors = *[![:space:]]* ]] ||
  refuse 'Give root, trust-key or trust. Write the value in the workflow: a pull request from a fork gets no vars or secrets.'

protected=${GITHUB_BASE_REF:-${DEFAULT_BRANCH:-$(git ls-remote --symref origin HEAD | sed -n 's|^ref: refs/heads/\(.*\)\tHEAD$|\1|p')}}
main_line=refs/remotes/origin/$protected
[ "$(git rev-parse --is-shallow-repository)" = false ] || fetch --unshallow "+refs/heads/*:refs/remotes/origin/*" "$GITHUB_SHA"
has "$main_line" || fetch "+refs/heads/$protected:$main_line"
settled=$main_line

if [ -n "${PULL_TIP:-}" ]; then
  # The contributor's own tip, and not the trial merge that is checked out. A fork's is on no branch here.
  has "$PULL_TIP" || fetch "refs/pull/$PULL_NUMBER/head"
  range=$main_line..$PULL_TIP
else
  tip=$GITHUB_SHA
  if [[ $GITHUB_REF = refs/tags/* ]]; then
    # A checkout can replace an annotated tag with a lightweight one.
    [ "$(git cat-file -t "$GITHUB_REF" 2>/dev/null)" = tag ] || fetch "+$GITHUB_REF:$GITHUB_REF"
    [ "$(git rev-parse "$GITHUB_REF^{commit}")" = "$(git rev-parse "$tip^{commit}")" ] || refuse "$GITHUB_REF has moved since this run began."
    tip=$GITHUB_REF
  elif [[ $GITHUB_REF = "refs/heads/$protected" && ${PUSH_BEFORE:-} = *[1-9a-f]* ]]; then
    settled=$PUSH_BEFORE
  fi
  # From no commit: what is already pushed has not been shown to pass.
  range=${GITHUB_SHA//?/0}..$tip
fi

each_line add_value root "${SIGTRAIL_ROOT:-}"
each_line add_value trust-key "${SIGTRAIL_TRUST_KEY:-}"
each_line add_value trust-forge "${SIGTRAIL_TRUST_FORGE:-}"
each_line add_value signers-path "${SIGTRAIL_SIGNERS_PATH:-}"
each_line add_value require "${SIGTRAIL_REQUIRE:-}"
each_line add_value min-signers "${SIGTRAIL_MIN_SIGNERS:-}"
each_line add_file trust "${SIGTRAIL_TRUST:-}"
each_line add_file revoked "${SIGTRAIL_REVOKED:-}"
each_line add_file rules "${SIGTRAIL_RULES:-}"
each_line add_file people "${SIGTRAIL_PEOPLE:-}"
case ${SIGTRAIL_ACCEPT_CLEAN_MERGES:-false} in
  true) flags+=(--accept-clean-merges) ;;
  false) ;;
  *) refuse 'accept-clean-merges takes true or false.' ;;
esac

verify() {
  node "$command" verify . --ref "$main_line" --range "$range" "${flags[@]}" "$@"
}

# A commit's subject must not reach the runner as a workflow command.
token=$(node -p 'require("node:crypto").randomUUID()')
echo "::stop-commands::$token"
status=0
verify 2>&1 || status=$?
if [ -n "${SIGTRAIL_SARIF:-}" ] && [ $status -lt 2 ]; then
  verify --format sarif 2>&1 >"$scratch/report.sarif" || [ $? = $status ] || status=2
  # The change may have put a link at that path.
  rm -f "$SIGTRAIL_SARIF"
  cp "$scratch/report.sarif" "$SIGTRAIL_SARIF"
fi
echo "::$token::"
exit $status
