name: Nightly soak

on:
  schedule:
    - cron: "23 1 * * *"
  workflow_dispatch:
    inputs:
      length:
        description: How long each shard runs, at most 5h
        default: 1h

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  soak:
    runs-on: ubuntu-latest
    timeout-minutes: 330
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with: { node-version: 22, cache: npm }
      - run: npm ci
      - name: Soak every protocol that is not a flaw
        env:
          LENGTH: ${{ inputs.length || '1h' }}
          SHARD: ${{ matrix.shard }}
          SHARDS: ${{ strategy.job-total }}
        # With exec, cancelling the job reaches the soak, which then writes its summary.
        run: |
          mapfile -t protocols < <(node dist/cli/main.js list --json | jq -r 'select(.flawOf | not) | .name')
          exec node dist/cli/main.js soak "${protocols[@]}" --for "$LENGTH" --shard "$SHARD/$SHARDS" --out "shards/$SHARD"
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: shard-${{ matrix.shard }}
          path: shards
          retention-days: 7

  merge:
    needs: soak
    if: always()
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with: { node-version: 22, cache: npm }
      - run: npm ci
      - uses: actions/download-artifact@v8
        with: { pattern: shard-*, path: shards, merge-multiple: true }
      - run: node dist/cli/main.js merge shards/* --out nightly
      - run: cat nightly/summary.md >> "$GITHUB_STEP_SUMMARY"
        if: always()
      - uses: actions/upload-artifact@v7
        if: always()
        with: { name: nightly, path: nightly }

  # If the known bug is no longer found, a green night means nothing.
  canary:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with: { node-version: 22, cache: npm }
      - run: npm ci
      - name: The two-field promise must break agreement
        run: |
          status=0
          node dist/cli/main.js soak paxos-two-field --for 5m --fail-fast --out canary || status=$?
          test "$status" -eq 1
          jq -e '.protocols[0].byProperty.agreement > 0' canary/summary.json
      - uses: actions/upload-artifact@v7
        if: always()
        with: { name: canary, path: canary }
