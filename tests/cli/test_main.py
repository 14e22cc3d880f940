import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from pulsegen import __version__
from pulsegen.cli.main import COMMANDS
from tests.support import AS_MODULE, HEARTPY, NEEDS_PSEUDO_TERMINAL


def python(code, *arguments):
    command = [sys.executable, "-c", f"{code}\nfrom pulsegen.__main__ import start\nstart()", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_version_and_help(pulsegen):
    assert __version__ in pulsegen("--version").stdout
    assert all("Usage" in pulsegen(command, "--help").stdout for command in COMMANDS)


@pytest.mark.parametrize(
    "call",
    [
        "biuld",
        "check --fs fast",
        "check --form odd",
        "check --plot x.bmp",
        "monitor --duration nan",
        "analyze",
        "simulate --duration -1",
    ],
)
def test_a_wrong_call_ends_with_status_2(pulsegen, call):
    assert "Usage" in pulsegen(*call.split(), status=2).stderr


@pytest.mark.parametrize(
    "call",
    [
        "check --config none.toml",
        "check --config .",
        "analyze none.csv",
        "check --plot file/x.png",
        "generate --out file",
        "check --fs 0",
    ],
)
def test_a_bad_file_or_setting_ends_with_status_1(pulsegen, call):
    Path("file").touch()
    assert pulsegen(*call.split(), status=1).stderr.startswith("Error: ")


@pytest.mark.parametrize(("words", "offered"), [("pulsegen bu", "build"), ("pulsegen check --form c", "canonical")])
def test_shell_completion(words, offered):
    asking = {"_PULSEGEN_COMPLETE": "bash_complete", "COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    assert subprocess.check_output([*AS_MODULE], env=os.environ | asking, text=True) == f"plain,{offered}\n"


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_terminal_that_is_not_utf_8(encoding):
    Path("心é[bold].csv").write_bytes((HEARTPY / "data2.csv").read_bytes())
    for call, expected in ((["check"], b"0.92678"), (["analyze", "心é[bold].csv"], b"[bold].csv")):
        assert expected in subprocess.check_output([*AS_MODULE, *call], env=os.environ | {"PYTHONIOENCODING": encoding})


@pytest.mark.parametrize("command", ["simulate", pytest.param("virtual-board", marks=NEEDS_PSEUDO_TERMINAL)])
def test_a_missing_extra_names_its_install_command(command):
    done = python("import sys; sys.modules['yasimavr'] = None", command)
    assert (done.returncode, done.stderr.count('pip install ".[sim]"'), "Traceback" in done.stderr) == (1, 1, False)
    assert {"linux": "libelf-dev python3-dev", "darwin": "libelf", "win32": "x64"}[sys.platform] in done.stderr
    assert "Compiling" not in done.stderr


def test_only_the_virtual_board_imports_posix_modules():
    for path in Path(sys.modules["pulsegen"].__file__).parent.rglob("*.py"):
        imported = {
            alias.name
            for node in ast.parse(path.read_text("utf-8")).body
            if isinstance(node, ast.Import)
            for alias in node.names
        }
        assert (
            not imported & {"fcntl", "termios", "tty", "pty", "grp", "pwd", "resource"}
            or path.name == "pseudo_terminal.py"
        )


@pytest.mark.slow
def test_an_unchanged_build_loads_nothing_heavy(pulsegen):
    pulsegen("build")
    heavy = ["numpy", "scipy", "matplotlib", "rich", "platformio"]
    assert python(f"import sys; sys.modules.update(dict.fromkeys({heavy}))", "build").returncode == 0


def test_doctor(pulsegen, wire, monkeypatch):
    report = json.loads(pulsegen("doctor", "--port", wire.port, "--json").stdout)
    assert {entry["status"] for entry in report.values()} == {"ok"}
    Path("pulsegen.toml").write_text("fz = 3")
    monkeypatch.setenv("PATH", "")
    text = pulsegen("doctor", "--port", wire.port, status=1).stdout
    assert "line 1" in text
    assert "apt install gcc-avr" in text


def test_no_summary_is_cut_off(pulsegen):
    summaries = pulsegen("--help").stdout.partition("Commands:")[2]
    assert "..." not in summaries


def test_a_commands_own_options_come_first(pulsegen):
    text = pulsegen("analyze", "--help").stdout
    assert text.index("--plot") < text.index("--multiplier")
