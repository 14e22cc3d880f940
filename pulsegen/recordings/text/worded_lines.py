"""Frees samples from the words that a sketch prints beside some of them, and from units that we don't know."""

import re
from collections import Counter, defaultdict

import numpy as np
from numpy.typing import NDArray

from pulsegen.recordings.cells import NUMBER_IN_TEXT, NUMBER_MARK, is_remark, pattern_of, unit_in
from pulsegen.recordings.series import Floats
from pulsegen.recordings.text.wrappers import split_stamp
from pulsegen.signals.continuity import carries_on
from pulsegen.textfile import printable

Plainer = dict[str, str]  # for a line's pattern, the one that it is read as

_MOST_PATTERNS = 32
_MOST_NUMBERS = 64  # on a line
_USUAL_SHARE = 0.6  # of the lines with numbers
_ECHO_SHARE = 0.9
_TAKING_TURNS = 0.9  # of the lines are followed by one of the other kind
_WORD = re.compile(rf"""[^\s,;|"'{NUMBER_MARK}]+""")
_UNIT = re.compile(rf"""{NUMBER_MARK}( ?(?:[^\W\d_]|[°‰])[^\s,;|"':={NUMBER_MARK}]{{0,15}})(?=["']?\s*(?:[,;|\t]|$))""")
_END_OF_STAMP = re.compile(r"(?i) ?(z|utc|gmt|[ap]\.?m\.?)")


def plainer_patterns(lines: list[str]) -> Plainer:
    numbers_of: dict[str, dict[int, list[float]]] = defaultdict(dict)  # by pattern, and then by line
    texts = [text if not is_remark(text) else "" for _, text in map(split_stamp, lines)]
    patterns = list(map(pattern_of, texts))
    uses = Counter(pattern for pattern in patterns if 0 < pattern.count(NUMBER_MARK) <= _MOST_NUMBERS)
    usual = [pattern for pattern, _ in uses.most_common(_MOST_PATTERNS)]
    for index, pattern in enumerate(patterns):
        if len(usual) > 1 and pattern in usual:
            numbers_of[pattern][index] = list(map(float, NUMBER_IN_TEXT.findall(texts[index])))

    groups: list[list[str]] = []
    for pattern in usual:
        group = next((group for group in groups if _belongs(pattern, group, numbers_of)), None)
        if group:
            group.append(pattern)
        else:
            groups.append([pattern])

    plainer: Plainer = {}
    for group in groups:
        plainest = min(group, key=len)
        if sum(uses[pattern] for pattern in group) >= _USUAL_SHARE * uses.total() and uses[plainest] > 1:
            plainest = _UNIT.sub(_known_unit, plainest)
        plainer |= {pattern: plainest for pattern in group if pattern != plainest}
    return plainer


def _known_unit(found: re.Match[str]) -> str:
    return found[0] if unit_in(f"1{found[1]}") or _END_OF_STAMP.fullmatch(found[1]) else NUMBER_MARK


def _belongs(pattern: str, group: list[str], numbers_of: dict[str, dict[int, list[float]]]) -> bool:
    """Whether its lines plainly carry on the group's signal."""
    if not _differ_in_words(*sorted((pattern, group[0]), key=len)):
        return False
    own = numbers_of[pattern]
    others = {index: numbers for each in group for index, numbers in numbers_of[each].items()}
    if max(own) < min(others) and len(own) < 3:
        return False  # a title
    lines = dict(sorted((own | others).items()))
    is_new = np.array([index in own for index in lines])
    numbers = np.array(list(lines.values()))
    changes = np.flatnonzero(is_new[1:] != is_new[:-1])
    if len(changes) >= _TAKING_TURNS * len(is_new):
        return False  # two channels that are much alike
    if len(own) > 2 and _echoes(numbers, is_new):
        return False
    return bool(np.isfinite(numbers).all()) and all(carries_on(column, is_new) for column in numbers.T)


def _differ_in_words(shorter: str, longer: str) -> bool:
    """And not in which of a table's cells they fill."""
    if shorter.count(NUMBER_MARK) != longer.count(NUMBER_MARK):
        return False
    if _numbered_cells(shorter) == _numbered_cells(longer):
        return False  # a table with a column of words can be read as it is
    between = zip(shorter.split(NUMBER_MARK)[1:-1], longer.split(NUMBER_MARK)[1:-1], strict=True)
    keeps_its_marks = all(_WORD.sub("", few).strip() in _WORD.sub("", more) for few, more in between)
    return keeps_its_marks and sorted(_WORD.findall(shorter)) != sorted(_WORD.findall(longer))


def _numbered_cells(pattern: str) -> list[str]:
    return [cell if NUMBER_MARK in cell else "" for cell in re.split(r"[,;|\t]", pattern)]


def _echoes(numbers: Floats, is_new: NDArray[np.bool_]) -> bool:
    """Whether they only say a sample again that has a line of its own."""
    is_same = (numbers[1:] == numbers[:-1]).all(axis=1) & (is_new[1:] != is_new[:-1])
    has_twin = np.append(is_same, False) | np.insert(is_same, 0, False)
    return bool(has_twin[is_new].mean() >= _ECHO_SHARE)


def made_plain(lines: str, plainer: Plainer) -> str:
    def plain(line: str) -> str:
        _, text = split_stamp(line)
        if not (pattern := plainer.get(pattern_of(text))):
            return line
        numbers = iter(NUMBER_IN_TEXT.findall(text))
        before, _, after = line.rpartition(text)  # any stamp, quotes or tabs
        return before + re.sub(NUMBER_MARK, lambda _: next(numbers), pattern) + after

    return "\n".join(map(plain, lines.split("\n"))) if plainer else lines


def notes_on_words(plainer: Plainer) -> list[str]:
    words = [word for pattern, plain in plainer.items() for word in _WORD.findall(pattern) if word not in plain]
    return [f"Numbers beside {printable(words[0][:30])!r} are read as samples too."] if words else []
