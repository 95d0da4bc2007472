# An early warning: the book and its tests, with nothing pinned.
name: Newest dependencies

on:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      REQUIRE_BROWSER: "1"
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.x"
      - run: python -m pip install --upgrade pip
      - run: python -m pip install --upgrade --group book -e ".[plot]" pypdf
      - run: jupyter-book build . --warningiserror --keep-going
      - run: pytest -n auto --dist loadfile
