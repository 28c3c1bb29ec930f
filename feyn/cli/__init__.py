"""The command line. It parses and prints; the work is done by the library."""

import gc
import sys

import typer

from feyn.cli import formulas, run

app = typer.Typer(
    help="Feynman integrals by the method of brackets: series, and numbers to any digits.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(run.run)
app.command()(formulas.series)
app.command()(formulas.expand)


def main() -> None:
    """The `feyn` command."""
    # The imported modules never become garbage; not scanning them again saves a tenth of a run.
    gc.freeze()
    sys.set_int_max_str_digits(0)  # the parser bounds every number
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    app()
