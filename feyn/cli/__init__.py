"""The command line: words in, text and an exit status out. The work is done by the library.

    run        feyn run, export
    formulas   feyn series, expand
    reduce     feyn reduce
    integrals  feyn integrate
    check      feyn check
    convert    feyn convert
    pictures   feyn draw, plot
    options    the options that several share
    console    messages, progress and exit statuses

A command is a function in one of these, and is registered at the end of this file.
"""

from typing import Annotated

import typer

from feyn.cli import check, console, convert, formulas, integrals, pictures, reduce, run
from feyn.storage import gallery
from feyn.version import VERSION

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        console.say([f"feyn {VERSION}"])
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Feynman integrals by the method of brackets: series, and numbers to any digits.

    \b
    feyn examples box > box.yaml
    feyn run box.yaml --at s=-1,t=-2 --digits 30
    feyn series box.yaml --steps
    feyn integrate "exp(-a*x)*sin(x)" x --at a=2
    """


def examples(
    name: Annotated[str | None, typer.Argument(help="The example to print.")] = None,
) -> None:
    """List the bundled diagrams, or print one.

    \b
    feyn examples
    feyn examples kite > kite.yaml
    """
    with console.reporting():
        if name:
            console.say([gallery.example(name).removesuffix("\n")])
        else:
            console.say(
                f"{key:<24}{gallery.summary(text)}" for key, text in gallery.examples().items()
            )


for _command in (
    run.run,
    formulas.series,
    formulas.expand,
    reduce.reduce,
    check.check,
    pictures.draw,
    pictures.plot,
):
    app.command()(_command)
# An integrand may start with a minus sign, and even with -h.
app.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})(
    integrals.integrate
)
app.command()(convert.convert)
app.command()(run.export)
app.command()(examples)
