name: sigtrail
description: Checks that the commits of a pull request, branch or tag are signed by keys that had authority.

inputs:
  root:
    description: The id of the chain's root commit. Write it out, since a pull request from a fork gets no vars or secrets.
  trust-key:
    description: Fingerprints of trusted keys, one a line.
  trust-forge:
    description: Set to "github" to trust the keys with which GitHub signs.
  trust:
    description: Files of trusted keys, one a line. A relative path is read from the protected branch, never from the change.
  revoked:
    description: Files of revoked keys, one a line, read as for trust.
  rules:
    description: A file of push rules, read as for trust.
  people:
    description: A list of people for the rules, read as for trust.
  signers-path:
    description: Where the repository keeps its signers file, if not in a usual place.
  require:
    description: What must be trusted; one of commits (the default), merges, tip and tag.
  min-signers:
    description: With the level tag, how many signers must have tagged the commit.
  accept-clean-merges:
    description: Set to true to accept a merge that adds nothing to its parents.
    default: 'false'
  sarif:
    description: A path at which to write the report as SARIF, for code scanning.

runs:
  using: composite
  steps:
    - id: workspace
      shell: bash
      run: if [ -e .git ]; then echo "ready=true" >> "$GITHUB_OUTPUT"; fi
    - if: steps.workspace.outputs.ready != 'true'
      uses: actions/checkout@v4
      with:
        fetch-depth: 0
    - name: Build sigtrail
      shell: bash
      working-directory: ${{ github.action_path }}
      run: npm ci --ignore-scripts --include=dev --no-audit --no-fund && npx vite build -c vite.node.config.ts --logLevel warn
    - name: Verify
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/scripts/action.sh"
      env:
        SIGTRAIL_ROOT: ${{ inputs.root }}
        SIGTRAIL_TRUST_KEY: ${{ inputs.trust-key }}
        SIGTRAIL_TRUST_FORGE: ${{ inputs.trust-forge }}
        SIGTRAIL_TRUST: ${{ inputs.trust }}
        SIGTRAIL_REVOKED: ${{ inputs.revoked }}
        SIGTRAIL_RULES: ${{ inputs.rules }}
        SIGTRAIL_PEOPLE: ${{ inputs.people }}
        SIGTRAIL_SIGNERS_PATH: ${{ inputs.signers-path }}
        SIGTRAIL_REQUIRE: ${{ inputs.require }}
        SIGTRAIL_MIN_SIGNERS: ${{ inputs.min-signers }}
        SIGTRAIL_ACCEPT_CLEAN_MERGES: ${{ inputs.accept-clean-merges }}
        SIGTRAIL_SARIF: ${{ inputs.sarif }}
        DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
        PULL_NUMBER: ${{ github.event.pull_request.number }}
        PULL_TIP: ${{ github.event.pull_request.head.sha }}
        PUSH_BEFORE: ${{ github.event.before }}
