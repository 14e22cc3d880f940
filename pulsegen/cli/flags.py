"""What the commands share: how they treat errors and repeated flags, and the flags that give settings."""

import functools
import os
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from pulsegen.boards.catalogue import MODELS
from pulsegen.cli.output import for_command, warn_of_call
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.settings.earlier import Asked
from pulsegen.settings.kinds import PLOT_FILE, ValueKind, path
from pulsegen.settings.option import Option
from pulsegen.settings.options import OPTIONS

Run = Callable[..., None]

_TWO_NOTCHES = (
    " For two notches, write a header for each with `pulsegen filter --name`, and give the result of one's apply() to "
    "the other's. Or give both as --sections."
)


class Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Click keeps only the last value of a flag, and says nothing."""
        *_, in_order = self.make_parser(ctx).parse_args(list(args))
        rest = super().parse_args(ctx, args)
        for each, times in Counter(in_order).items():
            takes_one = isinstance(each, click.Option) and not (each.is_flag or each.multiple)
            if takes_one and times > 1 and not ctx.resilient_parsing:
                warn_of_call(_repeated(each.opts[0], times, ctx.params[each.name or ""]))
        return rest

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except WrongCall as error:
            raise click.UsageError(for_command(error.message), ctx) from error
        except PulsegenError as error:
            raise click.ClickException(for_command(error.message)) from error


def _repeated(flag: str, times: int, last: object) -> str:
    dropped = "the other is" if times == 2 else "the others are"
    advice = _TWO_NOTCHES if flag == "--at" else ""
    return f"{flag} is given {times} times. Only the last, {flag} {last}, counts, and {dropped} dropped.{advice}"


def command(run: Run) -> click.Command:
    return click.command(cls=Command, short_help=run.__doc__)(run)


class Checked(click.ParamType):  # type: ignore[type-arg]
    """A value of one of pulsegen's own kinds."""

    def __init__(self, kind: ValueKind) -> None:
        self._kind = kind
        self.name = kind.placeholder

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.name

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[Any]:
        return click.Path().shell_complete(ctx, param, incomplete) if self._kind.is_path else []

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if self._kind.is_path and sys.platform == "win32" and not os.path.lexists(value):
            value = os.path.expandvars(os.path.expanduser(value))  # noqa: PTH111 (its shells leave these to us)
        try:
            return self._kind.read(value)
        except (ValueError, TypeError, OverflowError):
            self.fail(f"{str(value)!r} can't be used. Give {self._kind.expects}.", param, ctx)


FILE = Checked(path())

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
plot_option = click.option("--plot", type=Checked(PLOT_FILE), help="Draw a PNG, SVG or PDF.")
config_option = click.option("--config", type=FILE, help="Read this, not ./pulsegen.toml.")
verbose_option = click.option("--verbose", "-v", is_flag=True, help="Show PlatformIO's output.")
force_option = click.option("--force", is_flag=True, help="Replace a file that holds your work. A copy is kept.")
port_option = click.option("--port", envvar="PULSEGEN_PORT", help="The serial port. Found by USB id when left out.")
sketch_option = click.option(
    "--out", "sketch", type=Checked(path("DIR")), help="The sketch's folder.  [default: pulse_monitor]"
)
toolchain_option = click.option(
    "--toolchain",
    type=click.Choice(["auto", "registry", "system"], case_sensitive=False),
    help="PlatformIO's own packages, or the system's.  [default: auto]",
)
_fresh_option = click.option("--fresh", is_flag=True, help="Forget the flags of earlier builds.")


def table_options(keys: Sequence[str], boards: Sequence[str] = tuple(MODELS)) -> Callable[[Run], Run]:
    """A flag for each of those keys. The function gets the ones that were given as one dictionary, `typed`."""

    def decorate(run: Run) -> Run:
        @functools.wraps(run)
        def gather(**values: Any) -> None:
            typed = {key: value for key in keys if (value := values.pop(key)) is not None}
            run(typed=typed, **values)

        decorated: Run = gather
        for key in reversed(keys):
            decorated = _flag(OPTIONS[key], boards)(decorated)
        return decorated

    return decorate


def firmware_options(keys: Sequence[str], boards: Sequence[str] = tuple(MODELS)) -> Callable[[Run], Run]:
    """The same, with --config and --fresh. The function gets all that bears on the order of settings as `asked`."""

    def decorate(run: Run) -> Run:
        @functools.wraps(run)
        def gather(
            typed: dict[str, Any],
            config: Path | None,
            fresh: bool,
            sketch: Path | None = None,
            toolchain: str | None = None,
            **values: Any,
        ) -> None:
            run(Asked(typed, config, sketch, toolchain, fresh), **values)

        return config_option(_fresh_option(table_options(keys, boards)(gather)))

    return decorate


def _flag(option: Option, boards: Sequence[str]) -> Callable[[Run], Run]:
    names = [*option.flags, option.name]
    kind = option.kind
    text = option.help.replace("{boards}", ", ".join(boards))
    if not kind.placeholder:
        return click.option(*names, default=None, help=text)
    if kind.words:
        return click.option(*names, type=click.Choice(kind.words, case_sensitive=False), help=text)
    # A setting that can't be used is rejected later, as it would be in the file.
    checked = kind if option.table is None else kind._replace(read=functools.partial(_as_typed, kind))
    return click.option(*names, type=Checked(checked), help=text)


def _as_typed(kind: ValueKind, typed: str) -> str:
    """Only text where a number belongs is a wrong call."""
    if kind.is_number and not any(map(str.isdigit, typed)):
        raise ValueError(typed)
    return typed
