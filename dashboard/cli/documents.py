"""What the commands that write a document share: its link, and the care taken of its file."""

from pathlib import Path
from typing import Annotated

import typer

from engine import ScenarioError

DashboardUrl = Annotated[str, typer.Option(help="The dashboard that the file links to.")]
LOCAL_DASHBOARD = "http://127.0.0.1:8050/"


def refuse_overwriting(scenario_file: Path | None, output: Path) -> None:
    """Raise ScenarioError if the output would take the place of the scenario's own file."""
    if scenario_file and output.exists() and output.samefile(scenario_file):
        raise ScenarioError(f"--output: {output} is the scenario file. Choose another name.")


def save(output: Path, content: bytes) -> None:
    """Write a document, and say so on standard error. Raises ScenarioError if it cannot."""
    try:
        output.write_bytes(content)
    except OSError as error:
        raise ScenarioError(f"--output: cannot write {output}: {error.strerror}.") from None
    typer.echo(f"Wrote {output}", err=True)
