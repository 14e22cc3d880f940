"""A choice counts, or is answered. The cases come from each command's own options, so a new option is tried by itself.

Each option is given two or more values in each scene. Where two values give the same result, or one is refused,
the output must name the option.
"""

import contextlib
import functools
import json
import re
import shlex
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
import pytest

import pulsegen as package
from pulsegen.cli.main import COMMANDS, cli
from pulsegen.notebook import KEYWORDS
from pulsegen.settings.options import KEYS
from tests.support import HEADER, ROOT, pulse_train, sample_lines

# Each is tried against giving none. A choice of words, and a switch, need no entry.
VALUES = {
    "fs": 50,
    "board": "pro-mini-8mhz",
    "libraries": ["Wire"],
    "queue": 16,
    "multiplier": 512,
    "a1": -44,
    "a2": 19,
    "low": 0.7,
    "high": 5,
    "order": 3,
    "at": 9,
    "sections": [[1, 2, 1, 4, 0, 0]],
    "model": "ky039",
    "sensor": "ky039",
    "led_pin": 6,
    "input_pin": "A2",
    "sda_pin": 16,
    "scl_pin": 17,
    "baud": 57600,
    "rate": 30,
    "column": "other",
    "time_column": "later",
    "scale": 0.5,
    "sheet": "Other",
    "lines": "9-280",
    "strip": ".5",
    "from": 3,
    "to": 11,
    "mark": "5=task",
    "marks": {5: "task"},
    "start": 3,
    "end": 11,
    "table": "class.csv",
    "summary": "means.csv",
    "report": "report.svg",
    "beats_csv": "beats.csv",
    "samples_csv": "samples.csv",
    "title": "Mine",
    "input": "../format-2.txt",
    "room_light": 700,
    "hum": 300,
    "hum_hz": 47,
    "noise": 20,
    "sensor_clock": 3,
    "fault": "no-finger",
    "firmware": "../ky039.hex",
    "duration": 0.3,
    "low_bpm": 40,
    "high_bpm": 250,
    "input_bits": 12,
    "name": "Mine",
    "config": "../other.toml",
    "out": "mine",
    "output": "out.txt",
    "plot": "figure.svg",
    "port": "another-port",
}

# These change only what happens in real time, or when something is in the way. The named test makes that happen.
TRIED_ELSEWHERE = {
    "--force": "cli/test_keeping_work.py",
    "--fresh": "cli/test_choices.py",
    "monitor": "cli/test_monitor.py",
    "virtual-board --link": "cli/test_end_to_end.py",
    "virtual-board --old-lines": "toolchain/test_real_machines.py",
    "virtual-board --auto-reset": "cli/test_monitor_warnings.py",
    "upload --json": "cli/test_end_to_end.py",
    "upload --port": "cli/test_end_to_end.py",
    "upload --toolchain": "cli/test_choices.py",
    "build --strict": "cli/test_choices.py",
}
# These bear on a step that a scene may not take, such as a build or a drawing, and change no result without it.
IDLE_AT_TIMES = {
    *(f"{command} {flag}" for command in ("simulate", "virtual-board") for flag in ("--toolchain", "--verbose")),
    "analyze --config",
}
IDLE_KEYWORDS = {"title", "config", "force"}
OUTS = {"library": "mine.zip", "page": "mine.html"}
# Here, giving none is the same as giving one of the two.
PAIRS = {"toolchain": ("system", "registry"), "mains": (50, 60)}

SAVED_DESIGN = '[filter]\nkind = "lowpass"\nsections = [[1, 1, 0, 2, 0, 0]]\n'
SAVED_COEFFICIENTS = "[filter]\nmultiplier = 64\na1 = -89\na2 = 28\n"
FILTER_SCENES = [
    ("", ""),
    ("--order 2", ""),
    ("--low 0.5 --high 4", ""),
    ("--kind lowpass --high 4", ""),
    ("--at 12", ""),
    ("--sections [[1,1,0,2,0,0]]", ""),
    ("", SAVED_DESIGN),
    ("", SAVED_COEFFICIENTS),
    ("", 'fs = 100\n[sensor]\nmodel = "max30102"\n'),
]
QUICK_SCENES = [
    *((f"{name} {flags}", file) for name in ("check --json", "design") for flags, file in FILTER_SCENES),
    *((f"filter --fs 40 --input-bits 10 {flags}", file) for flags, file in FILTER_SCENES),
    ("check --kind lowpass", ""),
    ("check --board leonardo", ""),
    ("init", ""),
    ("init --pulse down", SAVED_COEFFICIENTS),
    ("generate", ""),
    ("library", ""),
    ("page", "[serial]\nbaud = 9600\n"),
    ("analyze ../capture.txt", ""),
    ("analyze ../cascade.txt --refilter", ""),
    ("analyze ../format-2.txt", ""),
    ("analyze ../table.csv --json", ""),
    ("analyze ../table.csv --rate 25 --json", ""),
    ("analyze ../table.csv --samples-csv filtered.csv --force", ""),
]
SLOW_SCENES = [
    ("build", ""),
    ("upload --port no-such-port", ""),
    ("simulate --duration 0.6", ""),
    ("simulate --duration 0.6 --firmware ../switched.hex --input ../table.csv", ""),
    ("simulate --duration 0.6 --firmware ../switched.hex --input ../capture.txt", ""),
    ("simulate --duration 0.6 --firmware ../pulsesensor.hex --sensor pulsesensor", ""),
    ("simulate --duration 0.6 --firmware ../max30102.hex --sensor max30102", ""),
    ("virtual-board --firmware ../switched.hex", ""),
    ("doctor --port no-such-port", ""),
]


class Outcome(NamedTuple):
    result: str
    said: str
    is_refused: bool


@pytest.fixture(autouse=True)
def _files():
    counts = pulse_train([0.8], 12, 25, height=80)[1]
    other = pulse_train([0.8], 12, 25, height=8)[1]
    times = np.arange(len(counts)) * 40
    table = np.column_stack([times, 2 * times, counts + 0.5, other])
    np.savetxt("table.csv", table, "%g", ",", header="time,later,ppg,other", comments="")
    samples = "".join(sample_lines(pulse_train([0.8], 20)[1]))
    Path("capture.txt").write_text(HEADER + samples)
    as_cascade = re.sub("# kind=.*", "# kind=lowpass sections=1 gain=1\n# section1=1,1,0,2,0,0", HEADER)
    Path("cascade.txt").write_text(as_cascade + samples)
    shutil.copy(ROOT / "tests/data/capture-format-2.txt", "format-2.txt")
    Path("other.toml").write_text('fs = 60\nboard = "pro-mini-8mhz"\n[filter]\nform = "canonical"\n')


@contextlib.contextmanager
def new_project(settings=""):
    with tempfile.TemporaryDirectory(dir=".") as folder, contextlib.chdir(folder):
        if settings:
            Path("pulsegen.toml").write_text(settings)
        yield


def files_written():
    """A header's first lines only repeat the command."""
    paths = sorted(path for path in Path().rglob("*") if path.is_file() and ".pulsegen" not in path.parts)
    return [(str(path), re.sub(r"// (Generated|Made with).*", "", path.read_text(errors="replace"))) for path in paths]


def values_of(option):
    if not option.kind.placeholder:
        return (False, True)
    return PAIRS.get(option.name) or option.kind.words or (None, VALUES[option.name])


def trials_of(command, option):
    """Each value, with the arguments that give it."""
    flag = option.opts[0]
    if option.is_flag:
        return [(False, option.secondary_opts[:1]), (True, [flag])]
    name = flag[2:].replace("-", "_")
    value = OUTS[command] if flag == "--out" and command in OUTS else VALUES.get(name)
    values = PAIRS.get(name) or getattr(option.type, "choices", None) or (None, value)
    return [(each, [] if each is None else [flag, str(each)]) for each in values]


def is_answered(outcomes, names):
    """`outcomes` are by the option's value, and any of `names` will do for the option."""
    pattern = "|".join(rf"(?<![\w-]){re.escape(name)}(?![\w-])" for name in names)
    unnamed = defaultdict(int)
    for value, outcome in outcomes:
        if value is None or not re.search(pattern, outcome.said):
            if outcome.is_refused and value is not None:
                return False
            unnamed[outcome.result] += 1
    return all(count == 1 for count in unnamed.values())


def outcome_of(pulsegen, arguments, settings):
    with new_project(settings):
        done = pulsegen(*arguments, status=None)
        shown = re.sub(r'"warnings": \[.*?\]|/dev/pts/\d+', "", done.stdout.replace(str(Path.cwd()), ""))
        has_no_port = "no-such-port" in arguments and "There is no port" in done.output
        is_verbose = "Processing uno" in done.stderr or "What was read" in done.stderr
        return Outcome(
            repr([shown, is_verbose, files_written()]), done.output, bool(done.exit_code and not has_no_port)
        )


def silent_flags(pulsegen, scene, settings):
    command, *base = shlex.split(scene)
    outcome = functools.cache(lambda *arguments: outcome_of(pulsegen, arguments, settings))
    silent = []
    for option in cli.get_command(None, command).params:
        flag = option.opts[0]
        if not isinstance(option, click.Option) or {flag, f"{command} {flag}"} & {*TRIED_ELSEWHERE, *IDLE_AT_TIMES}:
            continue
        if flag in base and option.is_flag:
            continue
        outcomes = [(value, outcome(command, *base, *arguments)) for value, arguments in trials_of(command, option)]
        if not is_answered(outcomes, names_for(option, outcomes)):
            silent.append(flag)
    return silent


def names_for(option, outcomes):
    """A refusal may speak of the setting, which a flag's user knows by the same word."""
    flags = [*option.opts, *option.secondary_opts, option.opts[0].removesuffix("-bpm")]
    if option.name == "config":  # what the file holds is judged key by key, below
        return [*flags, "other.toml"]
    return [*flags, option.name] if any(outcome.is_refused for _, outcome in outcomes) else flags


@pytest.mark.parametrize(("scene", "settings"), QUICK_SCENES)
def test_each_flag_counts_or_is_answered(pulsegen, scene, settings, monkeypatch):
    monkeypatch.setattr("pulsegen.plots.figure.Figure.savefig", save_titles)
    assert silent_flags(pulsegen, scene, settings) == []


def save_titles(figure, file, **_):
    """Drawing takes longer than all the rest."""
    file.write(figure.get_suptitle().encode())


@pytest.mark.parametrize(("scene", "settings"), SLOW_SCENES)
def test_each_flag_counts_or_is_answered_on_the_chip(pulsegen, rig, scene, settings, monkeypatch):
    for model in ("switched", "pulsesensor", "ky039", "max30102"):
        shutil.copy(rig(model=model).firmware.hex, f"{model}.hex")
    # In place of serving for ever, it shows what a listener would get.
    serve = "pulsegen.simulator.virtual_board.VirtualBoard.serve"
    monkeypatch.setattr(serve, lambda board: print(board._power_up(0).run(0.6)))
    assert silent_flags(pulsegen, scene, settings) == []


@pytest.mark.parametrize("model", ["switched", "pulsesensor", "max30102"])
@pytest.mark.parametrize(("board", "more"), [("uno", {}), ("generic", {}), ("pico", {}), ("uno", {"order": 2})])
def test_each_key_of_the_file_counts_or_is_answered(pulsegen, board, model, more):
    def outcome(key, value):
        values = {"board": board, "model": model} | more | ({} if value is None else {key: value})
        lines = [f"{KEYS[name].table}.{name} = {json.dumps(each)}".lstrip(".") for name, each in values.items()]
        with new_project():
            Path("../tried.toml").write_text("\n".join(lines))
            done = pulsegen("generate", "--config", "../tried.toml", status=None)
            return Outcome(repr(files_written()), done.stderr, bool(done.exit_code))

    keys = set(KEYS) if board == "generic" else set(KEYS) - {"libraries"}  # which only a build reads
    tried = {key: [(value, outcome(key, value)) for value in values_of(KEYS[key])] for key in keys}
    assert [key for key in tried if not is_answered(tried[key], [key, "tried.toml, line"])] == []


def python_outcome(source, keywords):
    with new_project():
        try:
            result = package.analyze(source, **keywords)
        except package.PulsegenError as error:
            return Outcome("", str(error), True)
        said = " ".join([*result.warnings, *result.notes, result.summary])
        return Outcome(repr([result.as_dict() | {"warnings": []}, result.needs_reading, files_written()]), said, False)


@pytest.mark.parametrize(
    ("source", "base"),
    [("../capture.txt", {}), ("../table.csv", {}), (pulse_train([0.8], 20, 50, height=80)[1], {"rate": 50})],
    ids=["capture", "table", "values"],
)
def test_each_keyword_counts_or_is_answered_in_pythons_words(source, base, monkeypatch):
    monkeypatch.setattr("pulsegen.plots.figure.Figure.savefig", save_titles)
    silent = []
    said = ""
    for keyword, option in KEYWORDS.items():
        outcomes = [(value, python_outcome(source, base | {keyword: value})) for value in values_of(option)]
        said += " ".join(outcome.said for _, outcome in outcomes)
        if not is_answered(outcomes, [keyword, *option.keywords]):
            silent.append(keyword)
    assert set(silent) <= IDLE_KEYWORDS
    assert re.findall(r"--[a-z]\S*", said) == []


def test_every_command_is_tried():
    with_scenes = {scene.split()[0] for scene, _ in QUICK_SCENES + SLOW_SCENES}
    assert set(COMMANDS) - with_scenes <= TRIED_ELSEWHERE.keys()
