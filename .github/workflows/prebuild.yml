# Builds a binary for each platform, tests it there, and packs them all into one tarball.
name: prebuild

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux-x64-glibc, os: ubuntu-22.04 }
          - { name: linux-arm64-glibc, os: ubuntu-22.04-arm }
          - { name: linux-x64-musl, os: ubuntu-22.04, image: "node:20-alpine" }
          - { name: linux-arm64-musl, os: ubuntu-22.04-arm, image: "node:20-alpine" }
          - { name: darwin-x64, os: macos-15-intel }
          - { name: darwin-arm64, os: macos-15 }
          - { name: win32-x64, os: windows-2022 }
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    env:
      # These tests need no libc and no POSIX file semantics.
      STEPS: >-
        npm ci --ignore-scripts && npm run prepack && npm run prepare &&
        npx vitest run --project quick string-vec tables sharing edit-model
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - if: ${{ !matrix.image }}
        shell: bash
        run: eval "$STEPS"
      - if: ${{ matrix.image }}
        run: docker run --rm -v "$PWD:/strcell" -w /strcell ${{ matrix.image }} sh -c "apk add g++ make python3 && $STEPS"
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-${{ matrix.name }}
          path: prebuilds

  pack:
    needs: build
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { pattern: "prebuild-*", path: prebuilds, merge-multiple: true }
      - run: npm ci --ignore-scripts && npm run prepare && npm pack --ignore-scripts
      - uses: actions/upload-artifact@v4
        with: { name: tarball, path: "*.tgz" }
