# This workflow has not been run yet.
name: test

on:
  push:
  pull_request:
  workflow_dispatch:
  schedule:
    - cron: "17 5 1 * *" # monthly, on the newest dependencies

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-latest
            python: "3.11"
            browser: google-chrome
          - os: macos-latest
            python: "3.12"
            browser: /Applications/Google Chrome.app/Contents/MacOS/Google Chrome
          - os: windows-latest
            python: "3.13"
            browser: C:\Program Files\Google\Chrome\Application\chrome.exe
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      CHROMIUM: ${{ matrix.browser }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - name: Move the pins to the newest versions
        if: github.event_name == 'schedule'
        shell: bash
        run: |
          python -m pip install uv
          uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
            --no-annotate --no-header --upgrade -o constraints.txt
      - run: python start.py test
      - name: Check style and types
        if: runner.os == 'Linux'
        run: |
          source .venv/bin/activate
          python -m pip install --quiet --constraint constraints.txt --editable '.[dev,instructor,hub,site]'
          ruff check .
          ruff format --check .
          mypy
