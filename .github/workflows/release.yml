# NOT YET RUN. No runner has executed this file, and the macOS app has never been built or started.
# The Linux and Windows packages come from the same script that is run by hand.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An old system, since the program then needs that version of glibc or a later one.
          - { system: linux, runner: ubuntu-22.04 }
          - { system: windows, runner: ubuntu-24.04 }
          - { system: macos, runner: macos-15 }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Check that the tag names the version
        run: grep -x "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - name: Install Rust
        run: rustup toolchain install stable --profile minimal && rustup default stable
      - name: Install the tools for Linux
        if: matrix.system == 'linux'
        run: sudo apt-get update && sudo apt-get install -y dpkg-dev lintian
      - name: Install the tools for Windows
        if: matrix.system == 'windows'
        run: |
          sudo apt-get update && sudo apt-get install -y gcc-mingw-w64-x86-64 nsis imagemagick
          rustup target add x86_64-pc-windows-gnu
      - name: Build
        run: packaging/build.py ${{ matrix.system }}
      - name: Check the Debian package
        if: matrix.system == 'linux'
        run: lintian dist/*.deb
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: dist/demix*
          if-no-files-found: error

  draft:
    needs: package
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Attach the packages to a draft release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum demix* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --title "Demix ${GITHUB_REF_NAME#v}" --notes "" demix* SHA256SUMS
