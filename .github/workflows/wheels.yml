# Builds the sdist, and one abi3 wheel for each platform, which must pass the smoke test.
# It keeps them as artifacts, and publishes nothing.
name: Wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

env:
  REPOSITORY: ${{ github.server_url }}/${{ github.repository }}

jobs:
  wheel:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc }
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - name: Make the README's links absolute
        run: python -m scripts.package_readme README.md --repository "$REPOSITORY"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: auto
          args: --release --locked --out dist
      - name: Use the wheel without extras, and then with them
        timeout-minutes: 15
        run: |
          wheel=$(echo dist/*.whl)
          python -m venv .venv
          if [ "$RUNNER_OS" = Windows ]; then python=.venv/Scripts/python; else python=.venv/bin/python; fi
          "$python" -m pip install "$wheel"
          "$python" scripts/smoke_test.py
          "$python" -m pip install "${wheel}[server,plot,pandas,dask,roads]"
          "$python" scripts/smoke_test.py server plot pandas dask roads
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.target }}
          path: dist

  sdist:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - name: Make the README's links absolute
        run: python -m scripts.package_readme README.md --repository "$REPOSITORY"
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v7
        with:
          name: sdist
          path: dist
