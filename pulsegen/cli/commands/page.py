from pathlib import Path

import click

from pulsegen.cli.flags import command
from pulsegen.cli.output import say, say_copies, show_json, warn
from pulsegen.project import PAGE_NAME
from pulsegen.settings.call import Call
from pulsegen.settings.earlier import carry_on
from pulsegen.web.single_file import write_page

_NO_BEATS = "These settings turn beats off, so the page will show no rate. Upload to the boards with --beats."


@command
def page(call: Call) -> None:
    """Write the live page as one file, that needs no Python."""
    options = call.options
    layers, _, _ = carry_on(options.config, call.given)
    settings = layers.settings
    if settings.enabled is False:
        warn(_NO_BEATS)
    path = options.page_file or Path(PAGE_NAME)
    say_copies(write_page(path, settings, options.force))
    if options.json:
        show_json({"page": str(path.absolute())})
        return
    click.echo(f"Wrote {path} for boards that print at {settings.baud} baud.")
    say("Open it in Chrome or Edge, plug a board in, and press Connect.")
