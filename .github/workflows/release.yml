# Tests and builds the command on each system. For a tag such as v1.2.3, it drafts a release with the archives and the wheels.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  version:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - name: Check that the tag is the version, and that the changelog has it
        if: github.ref_type == 'tag'
        run: |
          version=$(sed -n 's/^version = "\(.*\)"$/\1/p' Cargo.toml)
          if [ "$GITHUB_REF_NAME" != "v$version" ] || ! grep -qx "## $version" CHANGELOG.md; then
            echo "::error::The tag is $GITHUB_REF_NAME, but Cargo.toml has $version, or CHANGELOG.md has no heading for it"
            exit 1
          fi

  build:
    needs: version
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-musl, features: mimalloc }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl, features: mimalloc }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    env:
      TARGET: ${{ matrix.target }}
      SUFFIX: ${{ matrix.suffix }}
      FEATURES: ${{ matrix.features }}
      PYTHON: python
      # Without this, the command needs the Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install Rust
        run: |
          rustup toolchain install 1.95 --profile minimal --target "$TARGET"
          rustup default 1.95
      - name: Install the C compiler for musl
        if: runner.os == 'Linux'
        run: .ci/debian musl-tools
      - name: Test
        run: cargo test --locked --target "$TARGET"
      - name: Build
        run: cargo build --locked --release --target "$TARGET" --features "$FEATURES"
      - name: Check the snapshots with the very binary, and pack it
        run: |
          "target/$TARGET/release/rastr$SUFFIX" test scenes tests/cli/released
          .ci/bundle "target/$TARGET/release/rastr$SUFFIX" "$TARGET" dist
      - name: Build the wheel, and draw with it
        run: |
          python .ci/licences.py "$TARGET" LICENSE-THIRD-PARTY
          python -m pip install 'maturin~=1.9'
          # The static binary runs with either C library.
          case $TARGET in *musl) tags=(--compatibility manylinux_2_17 musllinux_1_1) ;; *) tags=() ;; esac
          maturin build --release --target "$TARGET" ${FEATURES:+--features "$FEATURES"} --out dist "${tags[@]}"
          python -m pip install dist/*.whl
          python -c 'import rastr; assert rastr.render("scenes/lake.toml", (40, 30)).any()'
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: dist/*

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          sha256sum rastr-* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --verify-tag --notes '' rastr-* SHA256SUMS
