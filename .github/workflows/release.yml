# Builds the tarball for every platform on one machine, and tries it on real ones.
name: release

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  pack:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with: { node-version: 20 }
      - uses: mamba-org/setup-micromamba@v3
        with: { init-shell: none }
      - run: micromamba create --quiet --yes --channel conda-forge --prefix "$RUNNER_TEMP/zig" zig=0.15.2
      - run: npm ci --ignore-scripts && npm run release -- --zig "$RUNNER_TEMP/zig/bin/zig"
      - uses: actions/upload-artifact@v7
        with: { name: tarball, path: "*.tgz" }

  try:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04 }
          - { os: ubuntu-24.04-arm }
          - { os: ubuntu-24.04, image: "node:20-alpine" }
          - { os: ubuntu-24.04-arm, image: "node:20-alpine" }
          - { os: macos-15-intel }
          - { os: macos-15 }
          - { os: windows-2025 }
          - { os: ubuntu-24.04, node: 26 }
          - { os: macos-15, node: 26 }
          - { os: windows-2025, node: 26 }
    runs-on: ${{ matrix.os }}
    defaults:
      run: { shell: bash }
    env:
      STEPS: npm init -y && npm install ./strcell-*.tgz && mkdir files && node smoke.mjs files && node smoke-kills.mjs files
    steps:
      - uses: actions/checkout@v7
        with: { path: source }
      - uses: actions/setup-node@v7
        with:
          node-version: ${{ matrix.node || 20 }}
      - uses: actions/download-artifact@v8
        with: { name: tarball }
      - run: cp source/test/release/smoke*.mjs .
      - if: ${{ !matrix.image }}
        run: eval "$STEPS"
      - if: ${{ matrix.image }}
        run: docker run --rm -v "$PWD:/app" -w /app ${{ matrix.image }} sh -c "$STEPS"
