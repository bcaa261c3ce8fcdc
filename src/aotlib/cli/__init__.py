"""The `aot` command. Heavy imports wait until a command runs, so that --help is quick."""

import sys

import typer

from aotlib.cli.analyse import analyse
from aotlib.cli.init import init
from aotlib.errors import InputError

app = typer.Typer(
    help="Which of several coupled time series moves first, how strongly, and can you trust that?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(analyse)
app.command("analyze", hidden=True)(analyse)
app.command()(init)


def main() -> None:
    # A terminal that cannot show a series' name must not lose the result.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: out of memory. Use fewer series, rows, scales or draws.", file=sys.stderr)
        sys.exit(2)
