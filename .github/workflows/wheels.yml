name: Wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheels:
    name: ${{ matrix.python }}-${{ matrix.target.platform }}
    runs-on: ${{ matrix.target.os }}
    # Only the wheels known to work can hold up a release. Any other is left out if it fails.
    continue-on-error: >-
      ${{ matrix.target.platform != 'manylinux_x86_64'
      || !contains(fromJSON('["cp311", "cp312", "cp313"]'), matrix.python) }}
    strategy:
      fail-fast: false
      matrix:
        python: [cp311, cp312, cp313, cp314, cp314t, cp315, cp315t]
        target:
          - { platform: manylinux_x86_64, os: ubuntu-24.04 }
          - { platform: musllinux_x86_64, os: ubuntu-24.04 }
          - { platform: manylinux_aarch64, os: ubuntu-24.04-arm }
          - { platform: musllinux_aarch64, os: ubuntu-24.04-arm }
          - { platform: macosx_x86_64, os: macos-15-intel }
          - { platform: macosx_arm64, os: macos-15 }
          - { platform: win_amd64, os: windows-2025, vcvars: amd64 }
          - { platform: win_arm64, os: windows-11-arm, vcvars: arm64 }
    env:
      CIBW_BUILD: ${{ matrix.python }}-${{ matrix.target.platform }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m pip install "cibuildwheel>=4.3,<5"
      - name: Build and check
        if: runner.os != 'Windows'
        timeout-minutes: 45
        run: python -m cibuildwheel --output-dir wheelhouse
      - name: Get the licence of LLVM's OpenMP runtime, which the wheel bundles
        if: matrix.target.platform == 'win_amd64'
        uses: actions/checkout@v7
        with:
          repository: llvm/llvm-project
          path: llvm-project
          sparse-checkout: /openmp/LICENSE.TXT
          sparse-checkout-cone-mode: false
      - name: Build and check in Visual Studio's developer environment
        if: runner.os == 'Windows'
        timeout-minutes: 45
        shell: cmd
        run: |
          set "VSWHERE=%ProgramFiles(x86)%\Microsoft Visual Studio\Installer\vswhere.exe"
          for /f "usebackq delims=" %%i in (`"%VSWHERE%" -latest -products * -property installationPath`) do set "STUDIO=%%i"
          call "%STUDIO%\VC\Auxiliary\Build\vcvarsall.bat" ${{ matrix.target.vcvars }} || exit /b 1
          python -m cibuildwheel --output-dir wheelhouse
      - uses: actions/upload-artifact@v7
        with:
          name: dist-${{ env.CIBW_BUILD }}
          path: wheelhouse/*.whl

  sdist:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - run: pipx run build --sdist
      - name: The tag must name the version
        if: github.ref_type == 'tag'
        run: test -f "dist/restorex-${GITHUB_REF_NAME#v}.tar.gz"
      - uses: actions/upload-artifact@v7
        with:
          name: dist-source
          path: dist/*.tar.gz

  publish:
    if: github.event_name == 'push' && github.ref_type == 'tag'
    needs: [wheels, sdist]
    runs-on: ubuntu-24.04
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          pattern: dist-*
          merge-multiple: true
          path: dist
      - uses: pypa/gh-action-pypi-publish@release/v1
        with:
          skip-existing: true  # So that running a failed job again adds its wheel.
