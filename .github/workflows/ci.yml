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
      - name: Fetch the captures, which belong to other projects and are not kept here
        run: |
          grep -v '^#' .github/captures.txt | while read -r name source; do
            curl -fsSL --create-dirs -o "$NVIDIA_SMI_CAPTURES/$name" "https://raw.githubusercontent.com/$source"
          done
      - run: sudo git config --system safe.directory '*'
      - run: sudo --preserve-env env "PATH=$PATH" .ci/run
