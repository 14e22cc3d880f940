"""The manual's commands and examples, run as written."""

import re
import shlex
import signal
import subprocess
from pathlib import Path

import pytest

from tests.support import ROOT, columns, hooks, lab_capture, recurrence

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


README_COMMANDS = [
    shlex.split(line, comments=True) for block in blocks("README.md", "sh") for line in block.splitlines()
]


def test_every_command_in_the_readme_has_its_test():
    """The install is run by test_install.py, the demo below, and scripts/test is what runs this."""
    others = [command for command in README_COMMANDS if command[0] != "pulsegen"]
    install = ["python3 -m venv env", "source env/bin/activate", "python -m pip install ."]
    assert [shlex.join(command) for command in others] == ["scripts/demo", "scripts/test", *install]


@pytest.mark.platformio
def test_the_readmes_commands_for_a_board(pulsegen, virtual_board, start, monkeypatch):
    monkeypatch.setenv("PULSEGEN_PORT", virtual_board("--blank", "--sensor", "pulsesensor")[1])
    monkeypatch.setenv("BROWSER", "sh -c 'echo $0 > opened' %s")
    *steps, watching = (command[1:] for command in README_COMMANDS if command[0] == "pulsegen")
    for step in steps:
        pulsegen(*step)
    monitor = start(*watching)
    assert any(re.fullmatch(r"# beat \d+ \d+ 72\n", line) for line in monitor.stdout)
    assert Path("opened").read_text("utf-8").startswith("http://127.0.0.1:")
    monitor.send_signal(signal.SIGINT)
    assert monitor.wait(30) == 0


def test_the_labs_commands(pulsegen):
    lab_capture("desk1.txt"), lab_capture("desk2.txt")
    for block in blocks("docs/labs.md", "sh"):
        pulsegen(*shlex.split(block)[1:])
    written = {path.name for path in Path().iterdir()}
    assert {"pulse.html", "desk1.pdf", "desk1.png", "class.png", "class.csv"} <= written


@pytest.mark.release
def test_the_demo(monkeypatch):
    monkeypatch.setenv("DEMO_CAPTURE", "capture.txt")
    shown = subprocess.check_output([ROOT / "scripts/demo"], text=True, timeout=300)
    _, raw, filtered = columns(Path("capture.txt").read_text("utf-8"))
    assert len(raw) > 200
    assert filtered.tolist() == recurrence(raw.tolist())
    assert "bytes verified" in shown
    assert len(shown.splitlines()) < 30
    assert "scripts/demo --web" in shown
    assert re.search(r"Heart rate +(5[5-9]|6[0-4])\.\d bpm", shown)


def test_the_python_example():
    [example] = blocks("docs/reference.md", "python")
    assert "assert" in example
    exec(example, {})


@pytest.mark.slow
def test_the_example_of_user_code(pulsegen):
    example, _ = blocks("docs/your-code.md", "cpp")
    rest = [line for line in hooks().splitlines() if "onBeat" in line or "onSample" in line]
    pulsegen("generate")
    Path("pulse_monitor/user_code.h").write_text("\n".join([example, *rest]))
    pulsegen("build", "--strict")
    assert "10 beats" in pulsegen("simulate").stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            assert anchor in [
                re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
                for title in re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8"))
            ]
