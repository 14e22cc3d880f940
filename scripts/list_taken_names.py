"""Asks the compiler which names no class can have in a sketch, and writes the list that `filter --name` goes by.

Run it when a board is added: .venv/bin/python -m scripts.list_taken_names
"""

import re
import subprocess
import textwrap

from pulsegen.boards.avr.models import BOARDS
from pulsegen.firmware.filter.class_name import ARDUINOS_NAMES, BINARY_CONSTANT, PLAIN_NAME
from pulsegen.toolchain.system import arduino_folder

_START = "#include <Arduino.h>\n#include <avr/io.h>\n"
_WORD = re.compile(r"\b[A-Za-z]\w*")


def taken_on(mcu: str, variant: str) -> set[str]:
    core = arduino_folder()
    includes = [f"-I{core / 'cores/arduino'}", f"-I{core / 'variants' / variant}"]
    defines = ["-DF_CPU=16000000L", "-DARDUINO=10800", "-DARDUINO_ARCH_AVR", "-DUSB_VID=1", "-DUSB_PID=1"]

    def compiled(source: str, *flags: str) -> subprocess.CompletedProcess[str]:
        command = ["avr-g++", f"-mmcu={mcu}", "-std=gnu++11", "-Os", *includes, *defines, *flags, "-xc++", "-"]
        return subprocess.run(command, input=_START + source, capture_output=True, text=True, check=False)

    macros = set(re.findall(r"^#define (\w+)", compiled("", "-E", "-dM").stdout, re.MULTILINE))
    words = sorted(set(_WORD.findall(compiled("", "-E", "-P").stdout)) - macros)
    # Each word is tried as a class, on a line of its own.
    trials = "#line 1\n" + "".join(f"class {word} {{}}; extern {word} of_{word};\n" for word in words)
    errors = compiled(trials, "-fsyntax-only").stderr
    declared = {words[int(line) - 1] for line in re.findall(r"^<stdin>:(\d+):\d+: error", errors, re.MULTILINE)}
    return {name for name in macros | declared if PLAIN_NAME.fullmatch(name) and not BINARY_CONSTANT.fullmatch(name)}


def taken_names() -> set[str]:
    chips = {(board.mcu, board.variant) for board in BOARDS.values()}
    return {name for chip in chips for name in taken_on(*chip)}


if __name__ == "__main__":
    ARDUINOS_NAMES.write_text(textwrap.fill(" ".join(sorted(taken_names())), width=120) + "\n", "ascii")
