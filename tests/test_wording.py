"""The limits that docs/architecture.md states."""

import ast
import re

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "pulsegen"
SOURCES = [*PACKAGE.rglob("*.py"), *(ROOT / "templates").rglob("*.j2")]
A_SENSORS_NAME = re.compile(
    r"max3010|pulsesensor|ky.?039|\bswitched\b\W*[\"']|infrared|\bred\b\W+\bir\b", re.IGNORECASE
)


def test_no_folder_holds_more_than_16_files():
    folders = [PACKAGE, *(path for path in PACKAGE.rglob("*") if path.is_dir() and path.name != "__pycache__")]
    assert [folder for folder in folders if sum(path.is_file() for path in folder.iterdir()) > 16] == []


def test_few_files_know_which_sensor_it_is():
    outside = [path for path in SOURCES if not {"sensors", "simulator"} & set(path.relative_to(ROOT).parts)]
    knowing = {path.name for path in outside if A_SENSORS_NAME.search(path.read_text("utf-8"))}
    assert len(knowing) <= 8


@pytest.mark.parametrize("part", ["analysis", "dsp", "recordings", "signals", "result.py"])
def test_code_that_python_reaches_spells_no_flag(part):
    """It names an option as data, so that each caller can word it."""
    paths = [path for path in PACKAGE.rglob("*.py") if path.relative_to(PACKAGE).parts[0] == part]
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    outside_commands = [re.sub("`pulsegen .*?`", "", text) for text in texts]
    assert [text for text in outside_commands if re.search(r"--[a-z]", text)] == []


def test_only_boards_asks_which_family_it_has():
    outside = [path for path in SOURCES if not {"boards", "frozen"} & set(path.relative_to(ROOT).parts)]
    asking = re.compile(r"GENERIC|\bfamily ?(==|!=|in\b)|[=!]= \"generic\"|isinstance\(\w+, \w+Board\)")
    knowing = {path.name for path in outside if asking.search(path.read_text("utf-8"))}
    assert knowing == {"chip.py"}  # the simulated chip is an AVR
