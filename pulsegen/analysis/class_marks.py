"""Matches the parts of a class's files by their marks' names, and puts the files in order."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from difflib import get_close_matches

from natsort import natsort_keygen, ns

from pulsegen.analysis.marked_parts import Part

UNNAMED = ""
counting_key = natsort_keygen(alg=ns.IGNORECASE)  # desk2 comes before desk10
_ALIKE = 0.5  # of two names' letters


def parts_by_key(parts: Sequence[Part]) -> dict[str, Part]:
    """One student's Rest and another's rest have the same key. A name's second use has another."""
    seen = Counter[str]()
    keyed = {}
    for part in parts:
        name = part.name.casefold()
        seen[name] += 1
        keyed[f"{name} ({seen[name]})" if seen[name] > 1 else name] = part
    return keyed


class ClassMarks:
    def __init__(self, files: Sequence[Sequence[Part]]) -> None:
        self.files = [parts_by_key(parts) for parts in files]
        self.uses = Counter(key for keys in self.files for key in keys if key != UNNAMED)
        places = defaultdict(list)
        for keys in self.files:
            for place, key in enumerate(key for key in keys if key != UNNAMED):
                places[key].append(place)
        self._usual_place = {key: sum(each) / len(each) for key, each in places.items()}
        self._marked_files = sum(map(bool, self.files))

    def in_order(self, most: int | None = None) -> list[str]:
        """As the lab goes. Where there are too many, those that most files have."""
        return sorted((key for key, _ in self.uses.most_common(most)), key=self._usual_place.__getitem__)

    def is_odd(self, key: str) -> bool:
        """Nobody else used it."""
        return self.uses[key] == 1 and self._marked_files > 1

    def likely_for(self, key: str, own: dict[str, Part]) -> str | None:
        """Of the names that its file lacks: one that is spelled alike, or else one that others have in its place."""
        lacking = [other for other in self.uses if other not in own]
        shared = [other for other in lacking if not self.is_odd(other)]
        alike = get_close_matches(key, shared or lacking, 1, _ALIKE)
        in_its_place = [other for other in shared if round(self._usual_place[other]) == self._usual_place[key]]
        return next(iter(alike + in_its_place), None)


def as_people_count(names: Sequence[str]) -> list[int]:
    """Their indexes, with desk2 before desk10. Names that differ in more than their numbers keep their places."""
    places = defaultdict(list)
    for index, name in enumerate(names):
        places[re.sub("[0-9]+", "", name.casefold())].append(index)
    order = list(range(len(names)))
    for alike in places.values():
        counted = sorted(alike, key=lambda index: counting_key(names[index]))
        for place, index in zip(alike, counted, strict=True):
            order[place] = index
    return order
