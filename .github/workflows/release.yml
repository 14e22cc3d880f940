# Attaches the Arduino library and the students' page to each tag, so that neither needs Python.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: write

jobs:
  attach:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - run: python -m pip install .
      - name: Make the two files
        run: |
          pulsegen library --sensor pulsesensor
          pulsegen page
      - name: Attach them
        env:
          GH_TOKEN: ${{ github.token }}
          TAG: ${{ github.ref_name }}
        run: |
          gh release view "$TAG" >/dev/null 2>&1 || gh release create "$TAG" --verify-tag --notes-file CHANGELOG.md
          gh release upload "$TAG" PulseMonitor.zip pulse.html --clobber
