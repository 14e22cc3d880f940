"""Commands with random flags in random order, with edits between them."""

import contextlib
import re
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pulsegen.simulator.chip import Chip, read_hex

# Few, so that each firmware is compiled once. The first of each is the default.
VALUES = {"fs": ("30", "25"), "sensor": ("switched", "pulsesensor"), "rounding": ("carry", "truncate")}
IN_FILE = {"fs": "fs = {}", "sensor": 'sensor.model = "{}"', "rounding": 'filter.rounding = "{}"'}
REMEMBERING = ("generate", "build", "upload")
WRITTEN = ("pulse.html", "PulseMonitor.zip", "pulse_monitor/pulse_filter.h")

choices = st.fixed_dictionaries({}, optional={key: st.sampled_from(values) for key, values in VALUES.items()})
commands = st.tuples(st.sampled_from([*REMEMBERING, "init", "check", "library", "page"]), choices, st.booleans())
steps = st.one_of(commands, st.tuples(st.just("set"), choices), st.tuples(st.just("edit"), st.sampled_from(WRITTEN)))


class Project:
    """The order of settings as the manual tells it, beside the real thing."""

    def __init__(self, pulsegen):
        self.pulsegen = pulsegen
        self.earlier = {}
        self.file = {}
        self.file_at_build = {}
        self.edits = []

    def standing(self):
        changed = {key for key, value in self.file.items() if self.file_at_build.get(key) != value}
        return {key: value for key, value in self.earlier.items() if key not in changed}

    def expected(self):
        return {key: values[0] for key, values in VALUES.items()} | self.file | self.standing()

    def set(self, values):
        self.file |= values
        Path("pulsegen.toml").write_text("".join(f"{IN_FILE[key].format(each)}\n" for key, each in self.file.items()))

    def edit(self, name):
        path = Path(name)
        if path.exists():
            self.edits.append(f"// edit {len(self.edits)}.\n".encode())
            path.write_bytes(path.read_bytes() + self.edits[-1])

    def run(self, command, flags, fresh):
        flags = {} if command == "page" else flags
        arguments = [word for key, value in flags.items() for word in (f"--{key}", value)]
        arguments += (
            ["--fresh"] * fresh + ["--force"] * (command in REMEMBERING) + ["--port=any"] * (command == "upload")
        )
        done = self.pulsegen(command, *arguments, status=None)
        if fresh:
            self.earlier = {}
        if command == "init" and not done.exit_code:
            self.file |= self.standing() | flags
            self.earlier = {}
        elif command in REMEMBERING:
            self.earlier = self.standing() | flags
            self.file_at_build = dict(self.file)
        assert done.exit_code == 0 or "exists already" in done.stderr


def settings_in(firmware):
    printed = Chip(read_hex(firmware.hex), 16_000_000).run(0.05).decode()
    return {"sensor": "switched"} | dict(re.findall(r"\b(fs|sensor|rounding)=(\w+)", printed))


@pytest.mark.slow
@settings(max_examples=40)
@given(st.lists(steps, min_size=3, max_size=8))
def test_what_is_flashed_follows_the_one_order_and_no_edit_is_lost(pulsegen, flashed, steps):
    with tempfile.TemporaryDirectory(dir=".") as folder, contextlib.chdir(folder):
        project = Project(pulsegen)
        for name, *details in [*steps, ("upload", {}, False)]:
            if name in ("set", "edit"):
                getattr(project, name)(*details)
            else:
                project.run(name, *details)
            if name == "upload":
                assert settings_in(flashed[-1]) == project.expected()
        kept = b"".join(
            path.read_bytes() for path in Path().rglob("*") if path.is_file() and ".pulsegen" not in path.parts
        )
        assert [edit for edit in project.edits if edit not in kept] == []
