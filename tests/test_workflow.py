"""A user's copy of the compile workflow. Its own steps run here, in bash as on GitHub."""

import os
import subprocess
from pathlib import Path

import pytest
import yaml

from tests.support import PULSEGEN, ROOT, hooks

pytestmark = pytest.mark.slow
JOBS = yaml.safe_load((ROOT / ".github/workflows/compile.yml").read_text("utf-8"))["jobs"]
MINE = Path("sketches/mine")


def run_workflow():
    steps = [step["run"] for job in JOBS.values() for step in job["steps"] if "pulsegen " in step.get("run", "")]
    script = "\n".join(steps).replace("${{ matrix.board }}", "uno").replace("${{ matrix.toolchain }}", "system")
    variables = os.environ | {"PATH": str(Path(PULSEGEN).parent) + os.pathsep + os.environ["PATH"]}
    return subprocess.run(["bash", "-e", "-c", script], env=variables, capture_output=True, text=True, check=False)


def at_the_root(pulsegen):
    pulsegen("init", "--sensor", "pulsesensor")
    pulsegen("generate")
    return Path("pulse_monitor/user_code.h")


def as_two_files(pulsegen):
    MINE.mkdir(parents=True)
    pulsegen("init", "--config", MINE / "pulsegen.toml", "--sensor", "pulsesensor")
    return MINE / "user_code.h"


def as_a_full_sketch(pulsegen):
    code = as_two_files(pulsegen)
    pulsegen("generate", "--config", MINE / "pulsegen.toml", "--out", MINE)
    return code


each_layout = pytest.mark.parametrize("lay_out", [at_the_root, as_two_files, as_a_full_sketch])


@each_layout
def test_good_code_passes(pulsegen, lay_out):
    lay_out(pulsegen).write_text(hooks(setup='static_assert(TICK_US == 2222, "a module\'s");'))
    done = run_workflow()
    assert done.returncode == 0, done.stderr


@each_layout
def test_broken_code_fails(pulsegen, lay_out):
    lay_out(pulsegen).write_text("#error my own slip\n" + hooks())
    done = run_workflow()
    assert done.returncode == 1
    assert "my own slip" in done.stderr


def test_a_good_project_at_the_root_hides_no_broken_sketch(pulsegen):
    at_the_root(pulsegen)
    as_two_files(pulsegen).write_text("#error my own slip\n" + hooks())
    assert "my own slip" in run_workflow().stderr


@pytest.mark.parametrize("lay_out", [at_the_root, as_a_full_sketch])
def test_a_stale_sketch_fails(pulsegen, lay_out):
    lay_out(pulsegen)
    pulsegen("init", "--config", next(Path().rglob("pulsegen.toml")), "--fs", 25)
    assert "The sketch is stale" in run_workflow().stderr


def test_it_fails_if_there_is_nothing_to_compile():
    done = run_workflow()
    assert done.returncode == 1
    assert "Nothing was compiled" in done.stderr
