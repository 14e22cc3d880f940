"""What `analyze` is asked for, from the command line or from Python."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class AnalysisOptions:
    start: float | None = None
    end: float | None = None
    marks: Sequence[tuple[float, str]] = ()
    refilter: bool = False
    plot: Path | None = None
    report: Path | None = None
    table: Path | None = None
    summary: Path | None = None
    beats_csv: Path | None = None
    samples_csv: Path | None = None
    title: str | None = None
    verbose: bool = False
    force: bool = False

    @property
    def targets(self) -> dict[str, Path]:
        """The files to write, by their options."""
        names = ("plot", "report", "table", "summary", "beats_csv", "samples_csv")
        return {name: path for name in names if (path := getattr(self, name))}
