from pathlib import Path

import click

from pulsegen.cli import flags
from pulsegen.cli.output import say, say_copies, show_json, warn
from pulsegen.cli.steps import chosen
from pulsegen.project import PAGE_NAME
from pulsegen.saving import refuse_anothers, save
from pulsegen.settings import kinds
from pulsegen.settings.earlier import Asked
from pulsegen.web.single_file import whole_page

_NO_BEATS = "These settings turn beats off, so the page will show no rate. Upload to the boards with --beats."


@flags.command
@click.option(
    "--out",
    "path",
    type=flags.Checked(kinds.path(suffixes=(".html", ".htm"))),
    default=PAGE_NAME,
    show_default=True,
    help="The page.",
)
@flags.force_option
@flags.json_option
@flags.firmware_options(["baud"])
def page(asked: Asked, path: Path, force: bool, as_json: bool) -> None:
    """Write the live page as one file, that needs no Python."""
    settings = chosen(asked).layers.settings
    if settings.enabled is False:
        warn(_NO_BEATS)
    if not force:
        refuse_anothers(path, "pulsegen")
    say_copies(save(path, whole_page(settings)))
    if as_json:
        show_json({"page": str(path.absolute())})
        return
    click.echo(f"Wrote {path} for boards that print at {settings.baud} baud.")
    say("Open it in a browser such as Chrome or Edge, plug a board in, and press Connect.")
