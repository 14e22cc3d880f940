"""The file that `pulsegen page` writes, without a browser."""

import json
import re
from pathlib import Path

from tests.web.desk import HTML


def test_the_page_is_one_small_file_that_names_no_other(pulsegen):
    path = Path(json.loads(pulsegen("page", "--json").stdout)["page"])
    assert path == Path("pulse.html").absolute()
    assert path.stat().st_size <= 150_000
    assert re.findall(r'(?:src|href)="(?!data:)|https?:|^import |^export ', path.read_text("utf-8"), re.MULTILINE) == []


def test_constants_come_from_python_and_stay_text(pulsegen, monkeypatch):
    monkeypatch.setattr("pulsegen.analysis.lab.SLIP_S", 9)
    monkeypatch.setattr("pulsegen.capture.lines.PAUSE_LINE", HTML)
    pulsegen("page")
    assert "const SLIP_S = 9;" in Path("pulse.html").read_text("utf-8")
    assert Path("pulse.html").read_text("utf-8").count("</script>") == 1


def test_only_its_own_file_is_replaced_unasked(pulsegen):
    pulsegen("page")
    pulsegen("page", "--baud", 57600)
    Path("index.html").write_text("mine")
    assert "--force" in pulsegen("page", "--out", "index.html", status=1).stderr
    pulsegen("page", "--out", "index.html", "--force")
    assert Path("index.html.1.bak").read_text() == "mine"


def test_the_teacher_is_warned_of_settings_with_no_beats(pulsegen):
    pulsegen("init", "--no-beats", "--baud", 57600)
    shown = pulsegen("page")
    assert "will show no rate" in shown.stderr
    assert "57600 baud" in shown.stdout
