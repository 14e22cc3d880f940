"""A message names an option as its reader would give it: as a flag in a command, and as a keyword in Python."""

import ast
import re

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "pulsegen"


@pytest.mark.parametrize("part", ["analysis", "dsp", "recordings", "signals", "result.py"])
def test_code_that_python_reaches_spells_no_flag(part):
    """It names an option as data, so that each caller can word it."""
    paths = [path for path in PACKAGE.rglob("*.py") if path.relative_to(PACKAGE).parts[0] == part]
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    outside_commands = [re.sub("`pulsegen .*?`", "", text) for text in texts]
    assert [text for text in outside_commands if re.search(r"--[a-z]", text)] == []
