name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  everything:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: bash .ci/run

  other-toolchains:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        include:
          - { toolchain: clang, apt: clang libomp-dev }
          - { toolchain: aarch64, apt: g++-aarch64-linux-gnu qemu-user }
          - { toolchain: no-avx, apt: qemu-user }
          - { toolchain: portable }
          - { toolchain: tsan }
          - { toolchain: mingw, apt: g++-mingw-w64-x86-64-posix wine wine64 }
          - { toolchain: musl, zig: true }
          - { toolchain: macos-x86_64, zig: true }
          - { toolchain: macos-aarch64, zig: true }
          - { toolchain: linux-wheel, python: "3.12" }
          - { toolchain: linux-wheel, python: "3.13" }
          - { toolchain: windows-wheel, apt: g++-mingw-w64-x86-64-posix wine wine64 }
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python || '3.11' }}
      - run: sudo apt-get update && sudo apt-get install -y ninja-build ${{ matrix.apt }}
      - if: matrix.zig
        run: pipx install "ziglang==0.17.*"
      - run: bash .ci/toolchain ${{ matrix.toolchain }} "$RUNNER_TEMP/build"

  # It takes the target's CPython from the packages of the system that it runs on.
  aarch64-wheel:
    runs-on: ubuntu-24.04
    container: debian:12
    timeout-minutes: 120
    steps:
      - run: apt-get update && apt-get install -y git python3-venv g++-aarch64-linux-gnu qemu-user
      - uses: actions/checkout@v7
      - run: bash .ci/toolchain aarch64-wheel /tmp/build
