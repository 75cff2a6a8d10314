"""The arguments that give a command its scenario."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from engine import Scenario, ScenarioError
from engine.scenario.decoding import read_bytes
from engine.scenario.errors import Fault, quoted
from engine.scenario.files import MAX_SCENARIO_BYTES, parse_scenario
from engine.scenario.scenario import scenario_from

ScenarioFile = Annotated[Path | None, typer.Argument(help="A scenario, in TOML or JSON.")]
KeyChanges = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key; repeatable.")
]
ELEMENTS_HELP = (
    "An orbit file: TLE, OMM, OEM, OPM or STK .e. It may be compressed, or in a workbook. "
    "Repeat the option for more files."
)


def read_scenario(file: Path | None, changes: Sequence[str] | None) -> Scenario:
    """Return the scenario in the file, or else the defaults, with the `--set` changes applied."""
    pairs = [change.partition("=") for change in changes or ()]
    if faults := [key for key, equals, _ in pairs if not equals]:
        raise ScenarioError(*(Fault("--set", f"{quoted(key)} is not KEY=VALUE.") for key in faults))
    values = [(key, value) for key, _, value in pairs]
    if file is None:
        return scenario_from(values)
    return parse_scenario(read_bytes(file, MAX_SCENARIO_BYTES), changes=values)
