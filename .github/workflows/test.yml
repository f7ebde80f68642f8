name: test
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: sudo apt-get update && sudo apt-get install -y texlive-latex-recommended texlive-luatex lmodern
      - run: make test
        env:
          # The real data may not be redistributed, so its tests skip here. .ci/run allows no skip.
          RISKPRICE_ALLOW_SKIPS: "1"

  # The README's commands for a computer without make, and then the workflow's main tests.
  windows:
    runs-on: windows-latest
    timeout-minutes: 30
    env:
      RISKPRICE_OFFLINE: "1"
    defaults:
      run:
        shell: cmd
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m venv .venv
      - run: .venv\Scripts\activate && pip install -r envs/requirements.txt .
      - run: .venv\Scripts\activate && snakemake --cores all verify --logger riskprice
      - run: .venv\Scripts\activate && pytest -m portable tests/workflow

  macos:
    runs-on: macos-latest
    timeout-minutes: 30
    env:
      RISKPRICE_OFFLINE: "1"
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make reproduce
      - run: .venv/bin/pytest -m portable tests/workflow
