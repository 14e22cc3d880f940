"""Makes a command's flags from the table of options."""

import os
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from pulsegen.boards.catalogue import BUILDABLE_NAMES, MODELS, SIMULATED_NAMES
from pulsegen.cli.output import for_command, warn_of_call
from pulsegen.errors import PulsegenError, WrongCall
from pulsegen.messages import Message, Named
from pulsegen.settings.call import Call
from pulsegen.settings.option import Option
from pulsegen.settings.options import OPTIONS, SIMULATING


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """The shells of Windows leave ~ and some variables to the program."""
        if sys.platform == "win32" and not os.path.lexists(value):
            value = os.path.expandvars(os.path.expanduser(value))  # noqa: PTH111
        return super().convert(value, param, ctx)


_PATH = _Path(path_type=Path, readable=False)


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Click keeps only the last value of a flag, and says nothing."""
        *_, in_order = self.make_parser(ctx).parse_args(list(args))
        rest = super().parse_args(ctx, args)
        for name, times in Counter(parameter.name for parameter in in_order).items():
            option = OPTIONS.get(name or "")
            if option and option.kind.placeholder and times > 1 and not (option.may_repeat or ctx.resilient_parsing):
                warn_of_call(_repeated(option, times, ctx.params[option.name]))
        return rest


def _repeated(option: Option, times: int, last: object) -> str:
    dropped = "the other is" if times == 2 else "the others are"
    counted = Message(Named(option.name), f" is given {times} times. Only the last, ", Named(option.name, last))
    return Message(counted, f", counts, and {dropped} dropped. {option.for_several}".rstrip())


def command(run: Callable[[Call], None]) -> click.Command:
    """The command that is named after the function. The function is given only the options that the user gave."""
    name = run.__name__.replace("_", "-")

    def invoke(files: tuple[Path, ...] = (), **values: Any) -> None:
        source_of = click.get_current_context().get_parameter_source
        given = {key: value for key, value in values.items() if source_of(key) is not ParameterSource.DEFAULT}
        try:
            run(Call(name, given, files))
        except WrongCall as error:
            raise click.UsageError(for_command(error.message)) from error
        except PulsegenError as error:
            raise click.ClickException(for_command(error.message)) from error

    taken = [option for option in OPTIONS.values() if name in option.commands]
    taken.sort(key=lambda option: option.table is not None)  # its own options, and then the settings
    parameters = [_flag(option, name) for option in taken]
    if name == "analyze":
        parameters.append(click.Argument(["files"], metavar="FILE...", type=_PATH, nargs=-1, required=True))
    return _Command(name, callback=invoke, params=parameters, help=run.__doc__, short_help=run.__doc__)


def _boards_served_by(command_name: str) -> list[str]:
    if command_name in SIMULATING:
        return SIMULATED_NAMES
    return BUILDABLE_NAMES if command_name in ("build", "upload") else list(MODELS)


def _flag(option: Option, command_name: str) -> click.Parameter:
    names = [*option.flags, option.name]
    text = option.help.replace("{boards}", ", ".join(_boards_served_by(command_name)))
    if not option.kind.placeholder:
        return click.Option(names, is_flag=True, help=text)

    def checked(ctx: click.Context, param: click.Parameter, value: Any) -> Any:
        if value is None:
            return value
        return tuple(_read(option, each) for each in value) if option.may_repeat else _read(option, value)

    return click.Option(
        names,
        type=_completion_for(option),
        metavar=option.kind.placeholder,
        help=text,
        multiple=option.may_repeat,
        envvar=option.variable,
        callback=checked,
    )


def _completion_for(option: Option) -> "click.ParamType[Any]":
    if option.kind.words:
        return click.Choice(option.kind.words, case_sensitive=False)
    return _PATH if option.kind.is_path else click.STRING


def _read(option: Option, typed: Any) -> Any:
    """Text where a number belongs is a wrong call. A setting that can't be used is rejected later, as in a file."""
    if option.kind.is_number and not any(map(str.isdigit, typed)):
        raise click.BadParameter(f"{typed!r} is not a number. Give {option.kind.expects}.")
    if option.table is not None:
        return typed
    try:
        return option.read(typed)
    except PulsegenError as error:
        raise click.BadParameter(f"{str(typed)!r} can't be used. Give {option.kind.expects}.") from error
