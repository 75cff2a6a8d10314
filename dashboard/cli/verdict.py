"""The table of requirements and the remedies, as the terminal shows them."""

import shlex
from collections.abc import Iterator, Mapping
from textwrap import fill

from dashboard.cli.output import table
from dashboard.components.requirement_cells import COLUMNS, LABELS, STATE_WORDS, groups_of
from engine.advice.notices.notice import Notice
from engine.advice.verdict.idealisations import IDEALISATIONS
from engine.advice.verdict.requirements import RequirementTable
from engine.scenario.fields import value_text

_COLUMNS_OF_TEXT = 80


def wrapped(text: str) -> str:
    """Return sentences broken into lines of a terminal's usual width."""
    return fill(text, _COLUMNS_OF_TEXT)


def quoted_pairs(values: Mapping[str, object]) -> list[str]:
    """Return each KEY=VALUE, quoted if need be so that it can be pasted into a shell."""
    return [shlex.quote(f"{key}={value_text(value)}") for key, value in values.items()]


def as_options(values: Mapping[str, object]) -> str:
    """Return the options that set these keys."""
    return " ".join(f"--set {pair}" for pair in quoted_pairs(values))


def caution_block(caution: Notice) -> str:
    """Return a caution, with the option that removes it if it is for an idealisation."""
    text, ideal = wrapped(f"Caution: {caution.message}"), IDEALISATIONS.get(caution.code)
    return f"{text}\nTo remove it, use {as_options(ideal.values)}" if ideal else text


def requirement_blocks(requirements: RequirementTable) -> Iterator[str]:
    """Yield each group of the table, with the remarks on its rows."""
    for title, rows in groups_of(requirements).items():
        lines = [
            (LABELS[row.name], row.required, row.achieved, row.margin, STATE_WORDS[row.state])
            for row in rows
        ]
        remarks = [f"{LABELS[row.name]}: {row.remark}." for row in rows if row.remark]
        yield "\n".join([title, table((*COLUMNS, ""), lines, labelled=True), *remarks])
