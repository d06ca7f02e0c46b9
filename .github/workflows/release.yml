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
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      # This action fetches Zig's own build, and checks its signature.
      - uses: mlugg/setup-zig@v2
        with: { version: 0.15.2 }
      - run: npm ci --ignore-scripts && npm run release
      - uses: actions/upload-artifact@v4
        with: { name: tarball, path: "*.tgz" }

  try:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04 }
          - { os: ubuntu-22.04-arm }
          - { os: ubuntu-22.04, image: "node:20-alpine" }
          - { os: ubuntu-22.04-arm, image: "node:20-alpine" }
          - { os: macos-15-intel }
          - { os: macos-15 }
          - { os: windows-2022 }
    runs-on: ${{ matrix.os }}
    defaults:
      run: { shell: bash }
    env:
      STEPS: npm init -y && npm install ./strcell-*.tgz && mkdir files && node smoke.mjs files
    steps:
      - uses: actions/checkout@v4
        with: { path: source }
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { name: tarball }
      - run: cp source/test/release/smoke*.mjs .
      - if: ${{ !matrix.image }}
        run: eval "$STEPS"
      - if: ${{ matrix.image }}
        run: docker run --rm -v "$PWD:/app" -w /app ${{ matrix.image }} sh -c "$STEPS"
