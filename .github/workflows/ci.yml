name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    env:
      NVIDIA_SMI_CAPTURES: ${{ github.workspace }}/../captures
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: node test/install/fetch-captures.js "$NVIDIA_SMI_CAPTURES"
      - run: sudo --preserve-env env "PATH=$PATH" .ci/run
