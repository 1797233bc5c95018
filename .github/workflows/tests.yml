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
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: bash .ci/run

  other-toolchains:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        toolchain: [clang, aarch64, no-avx, portable, mingw]
    steps:
      - uses: actions/checkout@v5
      - run: >-
          sudo apt-get update && sudo apt-get install -y ninja-build clang libomp-dev qemu-user
          g++-aarch64-linux-gnu g++-mingw-w64-x86-64-posix
      - run: bash .ci/toolchain ${{ matrix.toolchain }} "$RUNNER_TEMP/build"
