"""What the figures share: their style, their making and their saving."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.figure import Figure

BLUE = "#0072b2"
ORANGE = "#e69f00"
RED = "#d1242f"
GREY = "#6e7781"
# For several files. None is grey or red, which the shades and the beats have.
COLOURS = (BLUE, "#d55e00", "#009e73", "#aa4499", "#56b4e9", "#997700")


@contextmanager
def styled() -> Iterator[None]:
    """Only for a while, so that a notebook's own figures keep their look."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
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
        yield


class _ShownInNotebooks(Figure):
    @styled()
    def _repr_png_(self) -> bytes:
        """A notebook would show nothing until pyplot is loaded."""
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


def new_figure(width: float, height: float, is_laid_out: bool = True) -> Figure:
    """Laying it out takes as long as drawing it."""
    return _ShownInNotebooks((width, height), layout="constrained" if is_laid_out else None)


@styled()
def as_bytes(figure: Figure, suffix: str) -> bytes:
    """A file of the kind that ends so."""
    figure.savefig(content := io.BytesIO(), format=suffix[1:].lower(), dpi=110)
    return content.getvalue()
