"""The `retrolink` command. Each command imports what it needs, so that `evaluate` starts fast."""

import sys
from dataclasses import fields
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import engine
from dashboard.cli import summaries
from dashboard.cli.inputs import read_scenario, with_elements, with_search
from dashboard.cli.output import progress_bar, write
from dashboard.errors import SettingsError
from engine import ScenarioError


class _Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


class _Method(StrEnum):
    quadrature = "quadrature"
    monte_carlo = "monte-carlo"


_File = Annotated[Path | None, typer.Argument(help="A scenario, in TOML or JSON.")]
_Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key; repeatable.")
]
_As = Annotated[_Format, typer.Option("--format", case_sensitive=False)]

_app = typer.Typer(
    help="Design modulating-retroreflector optical links for CubeSats.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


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


@_app.command("evaluate")
def _evaluate(
    file: _File = None,
    settings: _Set = None,
    output_format: _As = _Format.table,
    range_km: Annotated[str | None, typer.Option(help="Ranges, such as 400,500.")] = None,
    method: Annotated[_Method, typer.Option(case_sensitive=False)] = _Method.quadrature,
    terminal: Annotated[
        str | None, typer.Option(help="click, ocsd, osiris4cubesat, or one of the scenario's own.")
    ] = None,
) -> None:
    """Compute a link's reach, budget, and metrics against range."""
    scenario = read_scenario(file, settings)
    with progress_bar("Monte Carlo") as progress:
        result = engine.evaluate(scenario, range_km, method.value, terminal, progress=progress)
    document = result.to_dict()
    write(output_format, document, summaries.evaluation(result, bool(range_km)), document["points"])


@_app.command("optimize")
def _optimize(
    file: _File = None,
    settings: _Set = None,
    output_format: _As = _Format.table,
    maximize: Annotated[str | None, typer.Option(help="reach, outage-reach or throughput.")] = None,
    minimize: Annotated[str | None, typer.Option(help="cubesat-power, or a varied key.")] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="Repeatable. A bare KEY takes its usual bounds."),
    ] = None,
) -> None:
    """Find the best design within the CubeSat's budgets."""
    from engine.results.optimum import optimize

    scenario = with_search(read_scenario(file, settings), maximize, minimize, vary)
    with progress_bar("Searching") as progress:
        found = optimize(scenario, progress)
    document: dict[str, Any] = engine.evaluate(found.scenario).to_dict() | {
        "search": found.to_dict()
    }
    design = {"feasible": found.feasible, **found.values}
    rows = [design | point for point in document["points"]]
    write(output_format, document, summaries.optimum(scenario, found), rows)


@_app.command("contacts")
def _contacts(
    file: _File = None,
    settings: _Set = None,
    output_format: _As = _Format.table,
    elements: Annotated[
        list[Path] | None, typer.Option(help="TLE, or OMM as JSON, CSV, XML or KVN; repeatable.")
    ] = None,
    cubesat: Annotated[str | None, typer.Option(metavar="NAME_OR_NUMBER")] = None,
    interrogator: Annotated[str | None, typer.Option(metavar="NAME_OR_NUMBER")] = None,
) -> None:
    """Find when the link is up, and how much data comes home."""
    from engine.mission.plan import Window
    from engine.results.contacts import plan_contacts

    scenario, notices = with_elements(
        read_scenario(file, settings), elements, cubesat, interrogator
    )
    with progress_bar("Finding contacts") as progress:
        plan = plan_contacts(scenario, progress)
    document = plan.to_dict()
    document["notices"] += [notice._asdict() for notice in notices]
    columns = [field.name for field in fields(Window)]
    write(output_format, document, summaries.contacts(plan), document["windows"], columns)


@_app.command("report")
def _report(
    file: _File = None,
    settings: _Set = None,
    output: Annotated[Path, typer.Option(help="The file to write.")] = Path("report.html"),
    dashboard_url: Annotated[
        str, typer.Option(help="The dashboard that the report links to.")
    ] = "http://127.0.0.1:8050/",
) -> None:
    """Write one offline HTML report."""
    from dashboard.report import report_html

    scenario = read_scenario(file, settings)
    if file and output.exists() and output.samefile(file):
        raise ScenarioError(f"--output: {output} is the scenario file. Choose another name.")
    page = report_html(scenario, dashboard_url)
    try:
        output.write_text(page, "utf-8")
    except OSError as error:
        raise ScenarioError(f"--output: cannot write {output}: {error.strerror}.") from None
    typer.echo(f"Wrote {output}", err=True)


@_app.command("serve")
def _serve(
    host: Annotated[str | None, typer.Option(help="[default: 127.0.0.1]")] = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="[default: 8050]")] = None,
    workers: Annotated[int | None, typer.Option(min=1, max=256, help="[default: 2]")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open one.")] = False,
) -> None:
    """Run the dashboard. RETROLINK_* variables hold its other settings."""
    from dashboard.settings import load_settings
    from dashboard.web.server import serve

    options = {"host": host, "port": port, "workers": workers}
    serve(load_settings(**{k: v for k, v in options.items() if v is not None}), not no_browser)


@_app.command("worker")
def _worker() -> None:
    """Run the jobs of servers that share RETROLINK_REDIS_URL."""
    from dashboard.settings import load_settings
    from dashboard.web.app import create_app, create_manager

    manager = create_manager(load_settings())
    create_app(manager)
    manager.work()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A console that lacks µ or α should show a substitute, not a traceback.
        getattr(stream, "reconfigure", dict)(errors="replace")
    try:
        _app(prog_name="retrolink")
    except (ScenarioError, SettingsError) as error:
        sys.stderr.write(f"{error}\n")
        sys.exit(2)
