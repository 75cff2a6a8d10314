"""The table of requirements and the remedies, as the terminal shows them."""

import shlex
from collections.abc import Iterator, Mapping
from textwrap import fill

from dashboard.cli.output import table
from dashboard.components.requirement_cells import COLUMNS, STATE_WORDS, groups_of
from engine import Scenario
from engine.advice.findings.idealisations import removable
from engine.advice.model import Verdict
from engine.scenario.keys import changes
from engine.scenario.typed_text import typed_text

_COLUMNS_OF_TEXT = 80


def wrapped(text: str) -> str:
    """Return sentences broken into lines of a terminal's usual width."""
    return fill(text, _COLUMNS_OF_TEXT)


def quoted_pairs(values: Mapping[str, object], scenario: Scenario | None = None) -> list[str]:
    """Return each KEY=VALUE of a change to a scenario, so that it can be pasted into a shell."""
    given = changes(scenario) if scenario else {}
    return [shlex.quote(f"{key}={typed_text(key, value, given)}") for key, value in values.items()]


def as_options(values: Mapping[str, object], scenario: Scenario | None = None) -> str:
    """Return the options that set these keys."""
    return " ".join(f"--set {pair}" for pair in quoted_pairs(values, scenario))


def caution_blocks(verdict: Verdict) -> Iterator[str]:
    """Yield each caution, with the option that removes it if there is one."""
    switched_on = removable(verdict.case)
    for caution in verdict.cautions:
        text, ideal = wrapped(f"Caution: {caution.message}"), switched_on.get(caution.code)
        yield f"{text}\nTo remove it, use {as_options(ideal.values)}" if ideal else text


def verdict_blocks(verdict: Verdict) -> Iterator[str]:
    """Yield the heading, each group of the table with its remarks, the reasons and the cautions."""
    yield f"{verdict.heading}."
    for title, group in groups_of(verdict, has_dates=True).items():
        lines = [
            (
                label,
                required,
                achieved,
                f"{margin} {row.margin_note}".strip(),
                STATE_WORDS[row.state],
            )
            for row, label, required, achieved, margin, _ in group
        ]
        remarks = [f"{cells.label}: {cells.row.remark}." for cells in group if cells.row.remark]
        yield "\n".join([title, table((*COLUMNS, ""), lines, labelled=True), *remarks])
    yield "\n".join(map(wrapped, dict.fromkeys(verdict.reasons.values())))
    yield from caution_blocks(verdict)
