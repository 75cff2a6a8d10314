"""The ranking of an upload, which the page sends ahead of the job as lists of text."""

import orjson

from dashboard.components.templates import render
from dashboard.components.view import Context, View
from dashboard.formats import csv_text
from dashboard.messages import NOT_FROM_THE_PAGE
from engine import Scenario, ScenarioError
from engine.results.screening import COLUMNS, screen_sets
from engine.scenario.mission_settings import ElementSet

_ROWS_SHOWN = 200


def _objects(upload: str | None) -> list[list[ElementSet]]:
    if upload is None:
        raise ScenarioError("The server no longer holds the upload. Press the button again.")
    try:
        objects = [
            [ElementSet(**dict(zip(ElementSet.model_fields, one, strict=True))) for one in sets]
            for sets in orjson.loads(upload)
        ]
    except (ValueError, TypeError):
        raise ScenarioError(NOT_FROM_THE_PAGE) from None
    return [sorted(sets, key=lambda one: one.epoch_utc) for sets in objects if sets]


def _draw(context: Context) -> str:
    if not context.job:
        return ""
    found = screen_sets(context.scenario, _objects(context.upload), progress=context.progress)
    return render(
        "screen", found=found, shown=_ROWS_SHOWN, csv=csv_text(COLUMNS, found.to_dict()["objects"])
    )


def _unread(scenario: Scenario) -> list[str]:
    """Choosing from the ranking sets the CubeSat and the start, and must not hide it."""
    contacts = scenario.contacts
    is_own_start = contacts.interrogator and contacts.start_utc == contacts.interrogator.epoch_utc
    return ["name", "range.", "contacts.cubesat.", *["contacts.start_utc"] * bool(is_own_start)]


SCREEN = View(
    "screen",
    "The uploaded objects, by the data that each could send",
    "Each alone, over the span.",
    _draw,
    "screen",
    uses=("contacts",),
    ignores=_unread,
    is_chart=False,
    wide=True,
)
