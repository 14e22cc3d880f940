"""Compiles a project straight with avr-gcc, as the system toolchain would, in a quarter of PlatformIO's time.

Whatever is not plain goes to PlatformIO after all: another library, a second .ino, an error or a warning.
"""

import re
import subprocess
from pathlib import Path

from pulsegen.boards.catalogue import find_board
from pulsegen.toolchain import pio, system
from pulsegen.toolchain.cache import locked

ARDUINO = system.arduino_folder()
CORE = [
    ARDUINO / "cores/arduino",
    ARDUINO / "libraries/Wire/src",
    Path(system.__file__).with_name("system_platform") / "TimerOne",
]
COMMON = ["-Os", "-flto", "-Wall", "-ffunction-sections", "-fdata-sections"]
CPP = ["-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics", "-fpermissive"]
LANGUAGES = {".c": ["-std=gnu11"], ".cpp": CPP, ".S": []}
USB = ["-DUSB_VID=0x2341", "-DUSB_PID=0x8036", '-DUSB_MANUFACTURER="Arduino"', '-DUSB_PRODUCT="Arduino Leonardo"']
through_platformio = pio.run


def flags_for(board):
    macros = [f"F_CPU={board.clock_hz}L", "ARDUINO=10808", "ARDUINO_ARCH_AVR", "DECIMAL_DIG=9"]
    includes = [*CORE, ARDUINO / "variants" / board.variant]
    named = [*(f"-D{macro}" for macro in macros), *(f"-I{folder}" for folder in includes)]
    return [f"-mmcu={board.mcu}", f"-DARDUINO_AVR_{board.macro}", *COMMON, *named, *USB * board.native_usb]


def core_for(board, shared):
    """Arduino's core, Wire and TimerOne, compiled once in a run."""
    version = subprocess.check_output(["avr-g++", "-dumpversion"], text=True).strip()
    with locked(shared / f"core-{version}-{board.variant}-{board.clock_hz}") as folder:
        if not (folder / "core.a").exists():
            sources = [path for part in CORE for path in sorted(part.rglob("*")) if path.suffix in LANGUAGES]
            for path in sources:
                command = ["avr-gcc", *flags_for(board), *LANGUAGES[path.suffix], "-w", "-c", path]
                subprocess.run([*command, "-o", f"{path.name}.o"], cwd=folder, check=True)
            subprocess.run(["avr-gcc-ar", "rcs", "core.a", *sorted(folder.glob("*.o"))], cwd=folder, check=True)
    return folder / "core.a"


def compile_plainly(project, shared):
    """What PlatformIO says of the sizes, or nothing if the project is not plain."""
    board = find_board(re.search(r"env:(.*)]", (project / "platformio.ini").read_text())[1])
    sketches = list(project.glob("src/*.ino"))
    libraries = {path.name for path in project.glob("lib/*")}
    if len(sketches) > 1 or libraries - {"PulseMonitor"}:
        return ""
    built = pio.output_folder(project, board)
    built.mkdir(parents=True, exist_ok=True)
    elf = built / "firmware.elf"
    sources = [*sorted(project.glob("src/**/*.cpp")), *sketches, *sorted(project.glob("lib/**/*.cpp"))]
    command = [
        "avr-g++",
        *flags_for(board),
        *CPP,
        "-Wextra",
        "-Isrc",
        "-Ilib/PulseMonitor/src",
        "-include",
        "Arduino.h",
    ]
    core = core_for(board, shared)
    linking = ["-xnone", core, "-lm", "-fuse-linker-plugin", "-Wl,--gc-sections", "-o", elf]
    done = subprocess.run([*command, "-xc++", *sources, *linking], cwd=project, capture_output=True, check=False)
    if done.returncode or done.stderr:
        return ""
    text, data, bss = map(int, subprocess.check_output(["avr-size", elf]).split()[6:9])
    if text + data > board.flash_bytes or data + bss > board.ram_bytes:
        return ""
    subprocess.run(["avr-objcopy", "-O", "ihex", "-R", ".eeprom", elf, elf.with_suffix(".hex")], check=True)
    return f"RAM: used {data + bss} bytes\nFlash: used {text + data} bytes\n"


def run(shared: Path, project, toolchain, arguments, *more):
    """In the place of pio.run."""
    is_quiet_build = toolchain == "system" and not {"upload", "--verbose"} & set(arguments)
    if is_quiet_build and (log := compile_plainly(project, shared)):
        return 0, log
    return through_platformio(project, toolchain, arguments, *more)
