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
    ranking = screen_catalogue(context.scenario, catalogue, context.progress)
    rows = [
        (candidate, catalogue.key_holding(candidate.elements))
        for candidate in ranking.objects[:_ROWS_SHOWN]
    ]
    return render(
        "screen", ranking=ranking, rows=rows, csv=csv_text(COLUMNS, ranking.to_dict()["objects"])
    )


def _unread(scenario: Scenario) -> list[str]:
    """Return the keys that the ranking ignores.

    Choosing an object from the ranking sets the CubeSat and the start. That must not change the
    view's key, or the ranking would disappear.
    """
    contacts = scenario.contacts
    starts_at_epoch = (
        contacts.interrogator and contacts.start_utc == contacts.interrogator.epoch_utc
    )
    unread = ["name", "range.", "contacts.cubesat."]
    if starts_at_epoch:
        unread.append("contacts.start_utc")
    return unread


SCREEN = View(
    "screen",
    "The uploaded objects, ranked by capacity",
    "Each object is studied alone, over the span.",
    _draw,
    "screen",
    uses=("contacts",),
    ignores=_unread,
    is_chart=False,
    wide=True,
)
