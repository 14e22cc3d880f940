"""The `pulsegen` command. Each subcommand's module is loaded when it is needed, since some load NumPy."""

import importlib
from typing import Any

import click

from pulsegen.cli.streams import finish_streams, prepare_streams
from pulsegen.errors import did_you_mean
from pulsegen.version import __version__

COMMANDS = (
    "init",
    "check",
    "design",
    "filter",
    "generate",
    "library",
    "build",
    "upload",
    "monitor",
    "page",
    "simulate",
    "virtual-board",
    "analyze",
    "doctor",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            ctx.fail(f"No such command {cmd_name!r}. {did_you_mean(cmd_name, COMMANDS)}")
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(importlib.import_module(f"pulsegen.cli.commands.{name}"), name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly
        except OSError as error:
            subject = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(
                f"{subject}{error.strerror or error}. Check the name, the permissions and the free space."
            ) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="pulsegen")
def cli() -> None:
    """Arduino firmware for an optical pulse monitor: build, upload, monitor."""


def main() -> None:
    prepare_streams()
    try:
        # Click would expand patterns in every argument on Windows, and so take run[1].txt for run1.txt.
        cli(prog_name="pulsegen", windows_expand_args=False)
    finally:
        finish_streams()
