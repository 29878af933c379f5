name: CI

on:
  push:
    branches: [main]
    tags:
      - "**"
      - "!v*" # release.yml runs this workflow for those tags. # feature: template
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  quick:
    if: github.ref_type != 'tag' && vars.FULL_CI != 'true'
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 26
          cache: npm
      - run: npm ci
      - run: npm run lint
      - run: npm run typecheck
      - run: npm test

  # To run this for every push and pull request, set the repository's Actions variable FULL_CI to true.
  full:
    if: github.ref_type == 'tag' || vars.FULL_CI == 'true'
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        # The oldest version that the project supports, and the newest, which Vercel picks.
        node: ["20.19", "26"]
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v7
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: bash .ci/run
