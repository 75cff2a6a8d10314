"""`retrolink concepts`: the leanest system of each kind that meets a payload's needs."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import engine
from dashboard.cli.inputs import KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, write
from dashboard.cli.verdict import as_options, caution_blocks, quoted_pairs, wrapped

if TYPE_CHECKING:
    from engine.results.concepts import Concepts

_RADIO_BESIDE = (
    "These options add the radio beside the optical link, and other commands then judge the two "
    "together. With them, `retrolink contacts` also shows the radio alone."
)


def command(
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Find the leanest fly-by, formation and radio that meet the mission's needs."""
    scenario = read_scenario(file, changes)
    with progress_bar("Finding concepts:") as progress:
        result = engine.concepts(scenario, progress=progress)
    rows = [
        one.to_row() | {"set": " ".join(quoted_pairs(one.values, scenario))}
        for one in result.concepts
    ]
    write(output_format, result.to_dict(), _blocks(result), rows)


def _blocks(result: "Concepts") -> Iterator[str]:
    from dashboard.components.concept_cells import groups_of
    from engine.advice.concepts.concept import TITLES
    from engine.advice.concepts.words import needs_text

    yield wrapped(needs_text(result.scenario))
    for one in result.concepts:
        heading = one.verdict.heading if one.verdict else "Does not pass"
        yield f"{TITLES[one.kind]}: {heading}.\n{wrapped(one.message)}"
        if one.verdict:
            for title, cells in groups_of(one.verdict, one.weakened).items():
                width = max(map(len, cells))
                yield "\n".join([title, *(f"  {k:{width}}  {text}" for k, text in cells.items())])
            yield from caution_blocks(one.verdict)
            if one.kind == "radio":
                yield wrapped(_RADIO_BESIDE)
            yield f"  {as_options(one.values, result.scenario)}"
