"""What the figures share: their making and their saving."""

import warnings
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from pulsegen.textfile import replacing

BLUE, ORANGE, RED, GREY = "#0072b2", "#e69f00", "#d1242f", "#6e7781"

matplotlib.rcParams.update(
    {
        "text.parse_math": False,  # a file's name is text, even with $ in it
        "text.usetex": False,
        "svg.hashsalt": "pulsegen",
        "axes.grid": True,
        "grid.alpha": 0.25,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.use_mathtext": False,
        "legend.fontsize": "small",
    }
)


def new_figure(width: float, height: float) -> Figure:
    return Figure((width, height), layout="constrained")


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=110)
