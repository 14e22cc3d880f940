"""Keeps a sketch folder up to date without ever losing what the user wrote there."""

import hashlib
import re
from pathlib import Path
from typing import NamedTuple

from pulsegen.errors import PulsegenError
from pulsegen.firmware.files import MAIN_FILE, TEMPLATES
from pulsegen.project import SEAL_START, USER_FILE
from pulsegen.saving import Copies, keep_copy, save, write_if_changed

SOURCE_SUFFIXES = {".ino", ".h", ".hpp", ".c", ".cc", ".cpp", ".s", ".inc", ".tpp"}
_COMMENTS = re.compile(r"//.*|(?s:/\*.*?\*/)")
_INCLUDE = re.compile(rb'(?m)^\s*#\s*include\s*"(?:.*/)?(.+?)"')
_REMARK = f"Your own code goes in {USER_FILE}."
# Each file vouches for itself, so the protection survives a copy, a clone or a deleted build folder.
_SEAL = re.compile(SEAL_START.encode() + rb" \(([0-9a-f]{12})\)[^\n]*\n")


def require_plain_name(name: str, path: Path) -> None:
    """SCons passes file names through a shell of its own."""
    if not re.fullmatch(r"[\w ./+-]+", name) or name == MAIN_FILE:
        raise PulsegenError(f"{path} can't be compiled under that name. Rename it, using letters, digits and _.")


def _digest(body: bytes) -> bytes:
    return hashlib.sha256(body).hexdigest()[:12].encode()


def sealed(text: str, remark: str = _REMARK) -> bytes:
    return f"{SEAL_START} ({_digest(text.encode()).decode()}). {remark}\n{text}".encode()


def _read(path: Path) -> bytes:
    """Git on Windows changes line ends, and editors add a byte-order mark. Neither is an edit."""
    return path.read_bytes().removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n")


def _has_seal(path: Path) -> bool:
    seal = _SEAL.match(_read(path))
    return seal is not None and _REMARK.encode() in seal[0]


def is_untouched(path: Path, remark: str = _REMARK) -> bool:
    content = _read(path)
    seal = _SEAL.match(content)
    return seal is not None and remark.encode() in seal[0] and seal[1] == _digest(content[seal.end() :])


class SketchFolder(NamedTuple):
    path: Path
    rendered: dict[str, str]

    @property
    def main_file(self) -> Path:
        return self.path / f"{self.path.resolve().name}.ino"

    def place_of(self, name: str) -> Path:
        return self.main_file if name == MAIN_FILE else self.path / name

    def _wanted(self) -> dict[Path, bytes]:
        return {self.place_of(name): sealed(text) for name, text in self.rendered.items()}

    def _others(self) -> list[Path]:
        """The sources that the Arduino IDE would compile too: at the top, and below src/."""
        wanted = self._wanted()
        found = [*self.path.glob("*"), *self.path.glob("src/**/*")]
        return sorted(p for p in found if p.suffix.lower() in SOURCE_SUFFIXES and p.is_file() and p not in wanted)

    def _left_over(self) -> list[Path]:
        """Generated for other settings, by another version, or under the folder's former name.

        One that was edited and that the user's code includes has become theirs.
        """
        sealed_ones = [path for path in self._others() if path.name != USER_FILE and _has_seal(path)]
        own_code = b"".join(_read(path) for path in self._others() if path not in sealed_ones)
        included = {name.decode(errors="replace") for name in _INCLUDE.findall(own_code)}
        return [path for path in sealed_ones if is_untouched(path) or path.name not in included]

    def _own(self) -> list[Path]:
        left_over = self._left_over()
        return [path for path in self._others() if path not in left_over]

    def own_code(self) -> dict[str, str]:
        """The user's files by their paths, without their comments."""
        return {str(path): _COMMENTS.sub("", _read(path).decode(errors="replace")) for path in self._own()}

    def edited(self) -> list[Path]:
        return [path for path in self._wanted() if path.exists() and not is_untouched(path)]

    def stale(self) -> list[Path]:
        differing = [path for path, text in self._wanted().items() if not path.is_file() or _read(path) != text]
        missing = [] if (self.path / USER_FILE).exists() else [self.path / USER_FILE]
        return differing + missing + self._left_over()

    def require_unedited(self) -> None:
        if edited := self.edited():
            raise PulsegenError(
                f"{', '.join(map(str, edited))} holds changes that pulsegen did not make, so nothing was written.\n"
                f"Move your code to {self.path / USER_FILE}, which is never overwritten, then run this with --force."
            )

    def write(self, force: bool = False) -> Copies:
        """Returns the copy that it keeps of each edited file."""
        if not force:
            self.require_unedited()
        changed = [*self.edited(), *(path for path in self._left_over() if not is_untouched(path))]
        copies = {path: copy for edited in changed for path, copy in keep_copy(edited).items()}
        wanted = self._wanted()
        for path in self.stale():
            if path in wanted:
                write_if_changed(path, wanted[path])
            elif path.name == USER_FILE:
                save(path, (TEMPLATES / USER_FILE).read_bytes())
            else:
                path.unlink()
        return copies

    def sources(self) -> dict[str, bytes]:
        """What is compiled: the rendered files and the user's own, by their names within the sketch."""
        own = {path.relative_to(self.path).as_posix(): path.read_bytes() for path in self._own()}
        for name in own:
            require_plain_name(name, self.path / name)
        if USER_FILE not in own:
            own[USER_FILE] = (TEMPLATES / USER_FILE).read_bytes()
        return own | {name: sealed(text) for name, text in self.rendered.items()}
