"""What Windows does differently. It is imitated here, and on Windows itself the imitation changes nothing."""

import errno
import io
import ntpath
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from pulsegen import PulsegenError, project
from pulsegen.cli import keys, main, streams
from pulsegen.monitor import ports
from pulsegen.saving import require_storable, write_if_changed
from tests.support import ROOT

CAPTURE = (ROOT / "tests/data/capture-format-1.txt").read_bytes()


@pytest.fixture
def on_windows(monkeypatch):
    """Only around a call that imports nothing."""
    return lambda: monkeypatch.setattr(sys, "platform", "win32")


def test_a_mapped_drive_is_never_compared_with_its_network_name(pulsegen, monkeypatch, tmp_path):
    """A link stands for the drive's letter, and the folder that it leads to for the network name."""
    real_relpath = os.path.relpath
    resolved = set()

    class NetworkPath(type(Path())):
        pass

    def relpath(path, start=os.curdir):
        if isinstance(path, NetworkPath):
            resolved.add(path)
            return ntpath.relpath(r"\\server\students", "H:\\")
        return real_relpath(path, start)

    real_resolve = Path.resolve
    monkeypatch.setattr(Path, "resolve", lambda self, strict=False: NetworkPath(real_resolve(self)))
    monkeypatch.setattr(os.path, "relpath", relpath)
    pulsegen("init", "--fs", 25)
    pulsegen("generate")
    monkeypatch.chdir("pulse_monitor")
    assert "fs = 25" in pulsegen("check").stdout
    assert resolved == set()
    assert project.relative(NetworkPath(tmp_path)) == tmp_path


def test_an_arrow_key_is_no_letter(monkeypatch, on_windows):
    typed = list("\xe0M\x00Mm\xe0\xe0 ")
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(kbhit=lambda: typed, getwch=lambda: typed.pop(0)))
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: True))
    on_windows()
    with keys.pressed_keys() as read:
        assert "".join(read() for _ in range(10)) == "m "


def test_click_is_not_left_to_expand_patterns(monkeypatch):
    calls = []
    monkeypatch.setattr(main, "cli", lambda **options: calls.append(options))
    monkeypatch.setattr(main, "prepare_streams", int)
    main.main()
    assert calls[0]["windows_expand_args"] is False


def test_brackets_in_a_name_are_only_brackets(pulsegen):
    for name in ("run[1].txt", "run1.txt", "lab [2]/a.txt", "lab 2/b.txt"):
        write_if_changed(Path(name), CAPTURE)
    assert "run[1].txt" in pulsegen("analyze", "run[1].txt").stdout
    assert "a.txt" in pulsegen("analyze", "lab [2]/*.txt").stdout


def test_a_file_that_excel_holds_open(monkeypatch, on_windows):
    def refuse(self, target):
        raise PermissionError(errno.EACCES, "Access is denied")

    Path("class.csv").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", refuse)
    on_windows()
    with pytest.raises(PulsegenError, match="has it open"):
        write_if_changed(Path("class.csv"), b"new")
    assert [path.read_bytes() for path in Path().iterdir()] == [b"old"]


def test_a_pipe_whose_reader_has_quit():
    class Invalid(io.FileIO):
        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

    class Pipe(streams._Pipe, Invalid):
        pass

    with Pipe("out", "w") as pipe, pytest.raises(BrokenPipeError):
        pipe.write(b"text")


def test_with_no_board_only_a_command_that_runs_there_is_advised(monkeypatch, on_windows):
    monkeypatch.setattr(ports, "comports", list)
    on_windows()
    with pytest.raises(PulsegenError, match="pulsegen simulate") as caught:
        ports.find_port(None)
    assert "virtual-board" not in str(caught.value)


@pytest.mark.parametrize("name", ["rest 10:30.txt", "10:30/rest.txt", "why?.txt", "aux.h", "COM5"])
def test_a_name_that_windows_cannot_store(on_windows, name):
    on_windows()
    with pytest.raises(PulsegenError, match="Windows"):
        require_storable(Path(name))


@pytest.mark.parametrize("name", [r"C:\lab\rest 10-30.txt", r"\\server\share\a.txt", "NUL", "console.txt", "../a.txt"])
def test_names_that_it_can(on_windows, name):
    on_windows()
    assert require_storable(Path(name)) is None


def test_monitor_refuses_such_a_name_before_it_listens(pulsegen, monkeypatch):
    monkeypatch.setattr("pulsegen.saving.sys", SimpleNamespace(platform="win32"))
    assert "Use - instead" in pulsegen("monitor", "--output", "rest 10:30.txt", status=1).stderr
    assert list(Path().iterdir()) == []
