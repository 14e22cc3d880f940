"""Compiles a sketch for the PC, against the stand-ins for its board's core, and runs it there."""

import functools
import os
import subprocess
from pathlib import Path
from typing import NamedTuple

from pulsegen.firmware.library import render_library
from pulsegen.firmware.plan import Plan, make_plan
from pulsegen.firmware.render import render_sketch
from pulsegen.settings.options import Settings
from pulsegen.toolchain.cache import temporary_folder

STAND_IN = Path(__file__).with_name("stand_in")
ESP32 = "-DARDUINO_ARCH_ESP32 -DCONFIG_IDF_TARGET_"
CORES = {
    "esp32": f"{ESP32}ESP32=1",
    "esp32-c3": f"{ESP32}ESP32C3=1 -DARDUINO_USB_CDC_ON_BOOT=1",
    "pico": "-DARDUINO_ARCH_RP2040",
    "uno-r4-minima": "-DARDUINO_ARCH_RENESAS_UNO",
    "uno-r4-wifi": "-DARDUINO_ARCH_RENESAS_UNO -DNO_USB",
}
# The oldest and the newest C++ that these cores use are tried: the ESP32's core 2, and its core 3.
STANDARDS = {"esp32": "gnu++11", "esp32-c3": "gnu++2b"}


class Program(NamedTuple):
    path: Path
    plan: Plan

    def attempt(self, light, seconds, **scene):
        """`light` is in 12-bit counts."""
        counts = " ".join(f"{light(n / 1000):.1f}" for n in range(round(1000 * seconds)))
        if self.plan.wiring.led_name:
            scene["LED_PIN"] = self.plan.wiring.led_name
        variables = os.environ | {name: str(value) for name, value in scene.items()}
        variables["TSAN_OPTIONS"] = "halt_on_error=1 atexit_sleep_ms=0"

        def run(*command):
            return subprocess.run(
                command, input=counts.encode(), env=variables, capture_output=True, timeout=60, check=False
            )

        done = run(self.path)
        # An older ThreadSanitizer can't bear a newer kernel's random addresses.
        is_confused = b"unexpected memory mapping" in done.stderr or (done.returncode < 0 and not done.stdout)
        return run("setarch", "-R", self.path) if is_confused else done

    def run(self, light, seconds, **scene):
        done = self.attempt(light, seconds, **scene)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout[: done.stdout.rindex(b"\n") + 1]


def compiler_for(core):
    return ["g++", f"-std={STANDARDS.get(core, 'gnu++17')}", f"-I{STAND_IN}", *CORES[core].split(), "-pthread"]


@functools.cache
def world_for(core):
    """The stand-ins themselves, compiled once."""
    compiled = temporary_folder() / f"world-{core}.o"
    subprocess.run([*compiler_for(core), "-c", STAND_IN / "world.cpp", "-o", compiled], check=True)
    return compiled


def compile_for_pc(folder, core, user_code, changed=lambda text: text, as_library=False, **settings):
    plan = make_plan(Settings(**{"board": core} | settings))
    if as_library:
        files = {
            name.removeprefix("src/"): text for name, text in render_library(plan).items() if name.startswith("src/")
        }
        files["mine.ino"] = user_code
    else:
        files = render_sketch(plan) | {"user_code.h": user_code}
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(changed(text), "utf-8")
    strict = ["-Wall", "-Wextra", "-Werror", "-fsanitize=thread,undefined", "-fno-sanitize-recover=all"]
    sources = [name for name in files if name.endswith((".ino", ".cpp"))]
    subprocess.run([*compiler_for(core), "-I.", *strict, world_for(core), "-xc++", *sources], cwd=folder, check=True)
    return Program(folder / "a.out", plan)
