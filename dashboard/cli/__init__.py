"""The `retrolink` command line. Each command has a file, and they share `inputs` and `output`.

Every command's file is loaded at the start. Each imports its heavy parts only when it runs, so that
`evaluate` starts fast.
"""

import sys
from typing import Annotated, NoReturn

import typer

import engine
from dashboard.cli import (
    advise,
    budget,
    concepts,
    contacts,
    evaluate,
    optimize,
    report,
    screen,
    serve,
    specify,
    sweep,
    worker,
)
from dashboard.errors import SettingsError
from engine import ScenarioError
from engine.scenario.errors import Argument, Fault, faults_of

_app = typer.Typer(
    help="Design modulating-retroreflector optical links for CubeSats.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _module in (
    *(concepts, specify, evaluate, budget, advise, sweep, optimize),
    *(contacts, screen, report, serve, worker),
):
    # The list of commands would otherwise cut a long summary short.
    _summary = _module.command.__doc__.partition("\n")[0]
    _app.command(_module.__name__.rpartition(".")[2], short_help=_summary)(_module.command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"retrolink {engine.__version__}")
        raise typer.Exit


@_app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _with_flag(fault: Fault) -> Fault:
    """Return the fault with the name of a function's argument spelt as this command's flag."""
    if isinstance(fault.key, Argument):
        return fault._replace(key=f"--{fault.key.replace('_', '-')}")
    return fault


def _refuse(error: Exception) -> NoReturn:
    sys.stderr.write(f"{error}\n")
    sys.exit(2)


def main() -> None:
    """Run the command line. Bad input is explained on standard error, and exits with 2."""
    for stream in (sys.stdout, sys.stderr):
        # A console that lacks µ or α should show a substitute, not a traceback.
        getattr(stream, "reconfigure", dict)(errors="replace")
    try:
        _app(prog_name="retrolink")
    except ScenarioError as error:
        _refuse(ScenarioError(*map(_with_flag, faults_of(error))))
    except SettingsError as error:
        _refuse(error)
