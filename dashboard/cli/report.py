"""`retrolink report`: the offline report, written to a file."""

from pathlib import Path
from typing import Annotated

import typer

from dashboard.cli.inputs import KeyChanges, ScenarioFile, read_scenario
from engine import ScenarioError


def command(
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output: Annotated[Path, typer.Option(help="The file to write.")] = Path("report.html"),
    dashboard_url: Annotated[
        str, typer.Option(help="The dashboard that the report links to.")
    ] = "http://127.0.0.1:8050/",
) -> None:
    """Write one offline HTML report."""
    from dashboard.report import report_html

    scenario = read_scenario(file, changes)
    if file and output.exists() and output.samefile(file):
        raise ScenarioError(f"--output: {output} is the scenario file. Choose another name.")
    page = report_html(scenario, dashboard_url)
    try:
        output.write_text(page, "utf-8")
    except OSError as error:
        raise ScenarioError(f"--output: cannot write {output}: {error.strerror}.") from None
    typer.echo(f"Wrote {output}", err=True)
