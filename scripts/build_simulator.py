"""Compiles the simulator's wheel on every core: python build_simulator.py SOURCE_ARCHIVE WHEEL_FOLDER

yasimavr's own build uses one core, and optimises everything with debugging information. Only its core and its
AVR library decide how fast `simulate` runs, so the rest is compiled without optimisation.
"""

import os
import runpy
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from distutils.ccompiler import CCompiler  # the copy that setuptools supplies
from pathlib import Path
from typing import Any

_TIME_CRITICAL = ("lib_core", "lib_arch_avr")
# Calls within a shared library can be inlined only if no other may replace them. That makes it half again as fast.
_FAST = ["-O2", "-flto", "-fno-semantic-interposition"]
_compile_in_turn = CCompiler.compile


def _compile_at_once(compiler: Any, sources: list[str], *, extra_postargs: list[str], **options: Any) -> list[str]:
    def compile_one(source: str) -> list[str]:
        flags = [*extra_postargs, "-g0", *(_FAST if source.startswith(_TIME_CRITICAL) else ["-O0"])]
        return list(_compile_in_turn(compiler, [source], extra_postargs=flags, **options))

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return [product for products in pool.map(compile_one, sources) for product in products]


def main(archive: Path, wheels: Path) -> None:
    CCompiler.compile = _compile_at_once
    if sys.platform == "linux":
        os.environ["LDFLAGS"] = os.environ.get("LDFLAGS", "") + " -Wl,-Bsymbolic-functions"
    with tempfile.TemporaryDirectory(dir=wheels.parent) as scratch:
        shutil.unpack_archive(archive, scratch)
        [source] = Path(scratch).iterdir()
        os.chdir(source)
        sys.argv = ["setup.py", "--quiet", "bdist_wheel"]
        runpy.run_path(str(source / "setup.py"), run_name="__main__")
        (source / "dist").rename(wheels)  # in one step, so that an interrupted build leaves no half wheel


if __name__ == "__main__":
    main(*(Path(argument).absolute() for argument in sys.argv[1:]))
