name: Slow tests
on:
  schedule:
    - cron: "17 3 * * 1" # on Mondays
  workflow_dispatch:
permissions:
  contents: read
jobs:
  slow:
    runs-on: ubuntu-latest
    timeout-minutes: 240
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # some tests read the released code
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: pip install --editable '.[dev,lapjv]'
      - run: pytest -m slow
