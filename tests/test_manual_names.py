"""Every name that the manual shows exists. The names are read from the manual itself."""

import inspect
import json
import re
from operator import attrgetter
from pathlib import Path

import click
import pytest

import pulsegen as package
from benchmarks.on_chip import build_with_library, compile_bare
from pulsegen.cli.main import COMMANDS, cli
from pulsegen.settings.options import KEYS
from tests.support import ROOT, hooks, lab_capture

PAGES = ["hardware", "your-code", "labs", "analysing", "filters", "installing", "reference"]
MANUAL = "\n".join(path.read_text("utf-8") for path in [ROOT / "README.md", *(ROOT / f"docs/{p}.md" for p in PAGES)])
OTHER_PROGRAMS_FLAGS = {"--install-rosetta", "--install"}


def rows_under(heading):
    """The cells of each table with that first row."""
    tables = re.findall(rf"(?m)^\| {re.escape(heading)} \|.*\n.*\n((?:\|.*\n)+)", MANUAL)
    assert tables
    return [line.split("|")[1:-1] for table in tables for line in table.splitlines()]


def code_in(text):
    return re.findall(r"`([^`]+)`", text)


def words_in(*cells):
    """Names in lower case that stand alone as code, or in a list of their like."""
    lists = [code for cell in cells for code in code_in(cell) if re.fullmatch(r"[a-z][a-z0-9_\s]*", code)]
    return {word for code in lists for word in code.split()}


def flags_of(command):
    parameters = cli.get_command(click.Context(cli), command).params
    return {flag for parameter in parameters for flag in parameter.opts + parameter.secondary_opts} | {"--help"}


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text))


def keys_in(value):
    if isinstance(value, list):
        return {key for each in value[:1] for key in keys_in(each)}
    return {*value, *(key for each in value.values() for key in keys_in(each))} if isinstance(value, dict) else set()


def test_each_flag_is_some_commands():
    assert flags_in(MANUAL) - OTHER_PROGRAMS_FLAGS <= set().union(*map(flags_of, COMMANDS))


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_has_the_flags_that_it_is_shown_with(command):
    calls = re.findall(rf"(?:pulsegen |`){command}\b([^`\n]*)", MANUAL)
    assert calls
    assert flags_in(" ".join(calls)) <= flags_of(command)


def test_the_settings():
    shown = {key: " ".join(code_in(table)) for table, keys, *_ in rows_under("Table") for key in code_in(keys)}
    assert set(shown) == set(KEYS)
    assert all(table == f"[{KEYS[key].table}]" for key, table in shown.items() if table)


def test_the_keys_of_each_commands_json(pulsegen, flashed, hurried_board):
    needs = {"upload": ["--port", "any"], "monitor": ["--port", hurried_board(), "--duration", 1]}
    of_filters = words_in(re.search(r"also describe the filter, with the keys (`[^`]+`)", MANUAL)[1])
    for call, _, keys in rows_under("Command"):
        if shown := words_in(keys):
            command, *flags = code_in(call)[0].partition("[")[0].split()
            shown |= of_filters if command in ("check", "design", "filter") else set()
            assert shown <= keys_in(json.loads(pulsegen(command, *flags, *needs.get(command, []), "--json").stdout))


def test_the_keys_and_columns_of_an_analysis(pulsegen):
    exports = {code_in(flag)[0].split()[0]: code_in(columns)[0] for flag, columns in rows_under("Export")}
    files = [word for flag in exports for word in (flag, f"{flag[2:]}.csv")]
    result = json.loads(pulsegen("analyze", lab_capture("lab.txt"), "--json", *files).stdout)
    shown = words_in(*(cell for row in rows_under("Key under `--json`") for cell in row))
    shown |= words_in(*(row[1] for row in rows_under("Figure")))
    assert shown <= keys_in(result) | {"number"}  # a capture has no column
    for flag, columns in exports.items():
        assert set(columns.split()) <= set(Path(f"{flag[2:]}.csv").read_text("utf-8-sig").split("\n")[0].split(","))


def test_the_python_names():
    best = package.design(30, 0.4, 4)
    made = [package.BeatDetector(33332), best, best.runners_up[0], package.check(best.filter)]
    made.append(package.analyze(lab_capture("lab.txt", seconds=20)))
    instances = {type(each).__name__: each for each in made}
    rows = [row for row in rows_under("Name | What it is") if not re.search(r"`\w+(\.|::)", row[0])]
    assert {code_in(call)[0].partition("(")[0] for call, _ in rows} == set(package.__all__) - {"__version__"}
    for call, meaning in rows:
        name, *arguments = re.findall(r"\w+", call)
        if arguments:
            assert set(arguments) <= set(inspect.signature(getattr(package, name)).parameters)
        for member in " ".join(re.findall(r"has (?:the JSON's keys, and )?`([^`]+)`", meaning)).split():
            attrgetter(member)(instances.get(name, getattr(package, name)))


def statements(pattern):
    """C++ that compiles only if each such piece of code in the manual does."""
    found = {code for code in code_in(MANUAL.replace("```", "")) if re.fullmatch(pattern, code)}
    assert found
    return "".join(f"(void){code};\n" for code in sorted(found))


def test_the_sketchs_calls(rig):
    includes = re.search(r'`(#include "src/.*?")`', MANUAL)[1] + "\n"
    code = includes + hooks(setup=statements(r"pulsegen::\w+\(\)|Signal::\w+"))
    assert rig(code, model="max30102").firmware.warnings == []


@pytest.mark.slow
def test_the_librarys_calls(tmp_path):
    calls = statements(r"pulse\.\w+\(\w*\)|pulsegen::Signal::\w+")
    code = "#include <PulseMonitor.h>\nPulseMonitor pulse;\nvoid function(uint32_t, int32_t, int32_t) {}\n"
    code += f"void setup() {{ {calls} }}\nvoid loop() {{}}\n"
    assert build_with_library(tmp_path, code).firmware.warnings == []


@pytest.mark.slow
def test_a_filters_calls(pulsegen):
    pulsegen("filter", "--fs", 500, "--at", 50, "--input-bits", 12, "--name", "Mains")
    calls = statements(r"mains\.\w+\(sample\)|Mains::\w+")
    source = f'#include "mains.h"\nint main() {{ Mains mains; int sample = PortableMains().step(1); {calls} }}'
    assert compile_bare(source, {"mains.h": Path("mains.h").read_text("utf-8")}).flash_bytes
