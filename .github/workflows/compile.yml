# Compile checks for a pulsegen project. docs/your-code.md says what to change in a copy.
name: Compile

on: [push, pull_request]

permissions:
  contents: read

env:
  PULSEGEN_SOURCE: "." # in a copy: git+ and the URL of pulsegen's repository

jobs:
  sketches:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m pip install "$PULSEGEN_SOURCE"
      - name: The checked-in sketches are up to date
        run: |
          for project in . sketches/*; do
            sketches=$(find "$project" "$project/pulse_monitor" -maxdepth 1 -name '*.ino' 2>/dev/null || true)
            if [ -f "$project/pulsegen.toml" ] && [ -n "$sketches" ]; then
              (cd "$project" && pulsegen generate --check)
            fi
          done
      - name: They compile with plain PlatformIO
        if: hashFiles('platformio.ini') != ''
        run: pio run

  boards:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        board: [uno, nano, nano-old, pro-mini, pro-mini-8mhz, mega, leonardo]
        toolchain: [registry, system]
        include:
          - { board: esp32, toolchain: registry }
          - { board: esp32-c3, toolchain: registry }
          - { board: esp32-s3, toolchain: registry }
          - { board: pico, toolchain: registry }
          - { board: pico-w, toolchain: registry }
          - { board: pico2, toolchain: registry }
          - { board: uno-r4-minima, toolchain: registry }
          - { board: uno-r4-wifi, toolchain: registry }
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m pip install "$PULSEGEN_SOURCE"
      - if: matrix.toolchain == 'system'
        run: sudo apt-get update && sudo apt-get install -y gcc-avr avr-libc arduino-core-avr
      - name: Each project's own code compiles
        run: |
          compiled=0
          for project in . sketches/*; do
            if [ -f "$project/pulsegen.toml" ] || [ -f "$project/user_code.h" ] || [ -d "$project/pulse_monitor" ]; then
              (cd "$project" && pulsegen build --strict --board ${{ matrix.board }} --toolchain ${{ matrix.toolchain }})
              compiled=$((compiled + 1))
            fi
          done
          if [ "$compiled" = 0 ]; then
            echo "Nothing was compiled. Put your pulsegen.toml at the repository's root, or in sketches/NAME/." >&2
            exit 1
          fi
