# A tag such as v0.1.0 builds every platform, publishes to npm and attaches the tarballs to a release.
# Started by hand, it stops after packing. After a failure, run it again: it passes over what is published.
# npm trusts this file by its name, so there is no token. docs/install.md says how to set that up.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      matrix:
        include:
          # Linked statically, so that one binary serves glibc and musl systems.
          - { platform: linux-x64, target: x86_64-unknown-linux-musl, os: ubuntu-24.04 }
          - { platform: linux-arm64, target: aarch64-unknown-linux-musl, os: ubuntu-24.04-arm }
          - { platform: darwin-x64, target: x86_64-apple-darwin, os: macos-15-intel }
          - { platform: darwin-arm64, target: aarch64-apple-darwin, os: macos-15 }
          - { platform: win32-x64, target: x86_64-pc-windows-msvc, os: windows-2025, suffix: .exe }
          - { platform: win32-arm64, target: aarch64-pc-windows-msvc, os: windows-11-arm, suffix: .exe }
    runs-on: ${{ matrix.os }}
    env:
      BINARY: target/${{ matrix.target }}/release/schema-autogen${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal --target ${{ matrix.target }}
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update && sudo apt-get install --yes musl-tools
          echo "TARGET_CC=musl-gcc" >> "$GITHUB_ENV"
      - run: cargo +stable build --release --locked --target ${{ matrix.target }}
      - name: Check that the binary makes the committed outputs
        run: '"$BINARY" test --cwd examples/monorepo'
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          overwrite: true
          path: ${{ env.BINARY }}
          if-no-files-found: error

  publish:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          # Trusted publishing needs npm 11.5.1 or later.
          node-version: 24
          check-latest: true
      - uses: actions/download-artifact@v4
        with:
          # Not the tarballs of an earlier attempt.
          pattern: "*-*64"
          path: binaries
      - name: Pack
        run: |
          binaries=()
          for file in binaries/*/*; do binaries+=("$(basename "$(dirname "$file")")=$file"); done
          node npm/pack.mjs --out tarballs "${binaries[@]}"
      - uses: actions/upload-artifact@v4
        with:
          name: tarballs
          path: tarballs
          overwrite: true
      - name: Publish to npm
        if: github.event_name == 'push'
        run: bash .ci/publish "${GITHUB_REF_NAME#v}" tarballs
      - name: Attach the tarballs to the release
        if: github.event_name == 'push'
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh release view "$GITHUB_REF_NAME" > /dev/null || gh release create "$GITHUB_REF_NAME" --generate-notes
          gh release upload "$GITHUB_REF_NAME" tarballs/* --clobber
