"""The ranking of the uploaded objects."""

from dashboard.components.templates import render
from dashboard.components.view import Context, View
from dashboard.formats import csv_text
from dashboard.uploads import kept_catalogue
from engine import Scenario
from engine.results.screening import COLUMNS, screen_catalogue

_ROWS_SHOWN = 200


def _draw(context: Context) -> str:
    if not context.job:
        return ""
    catalogue = kept_catalogue(context.upload)
    found = screen_catalogue(context.scenario, catalogue, context.progress)
    rows = [(one, catalogue.key_holding(one.elements)) for one in found.objects[:_ROWS_SHOWN]]
    return render(
        "screen", found=found, rows=rows, csv=csv_text(COLUMNS, found.to_dict()["objects"])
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
