name: Test and build

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.system }}${{ matrix.lowest && ', lowest versions' || '' }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: windows-latest, python: "3.13", lowest: "" }
          - { system: macos-latest, python: "3.13", lowest: "" }
          # An old release, since the build needs a C library at least as new as its builder's.
          - { system: ubuntu-22.04, python: "3.13", lowest: "" }
          - { system: ubuntu-22.04, python: "3.11", lowest: "1" }
    env:
      VARIATELAB_LOWEST: ${{ matrix.lowest }}
    steps:
      - name: Keep line endings as they are
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - uses: r-lib/actions/setup-r@v2
      - name: Install a screen, a font and Qt's libraries
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xvfb fonts-dejavu-core libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 \
            libxkbcommon0 libxkbcommon-x11-0 libx11-xcb1 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 \
            libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-sync1 libxcb-xfixes0 libxcb-xkb1
      - run: python run lint
        if: runner.os == 'Linux' && !matrix.lowest
      - run: python run test -m "soak or not soak"
      - run: python run bundle
      - uses: actions/upload-artifact@v4
        if: ${{ !matrix.lowest }}
        with:
          name: variatelab-${{ runner.os }}
          path: dist/variatelab-*
          if-no-files-found: error
