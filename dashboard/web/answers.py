"""The answer to an edit: the form's state, and the views that it changed.

Each is one line of JSON, sent as soon as it is ready, so that the browser draws one view while the
server computes the next. A Dash callback would send them all at once, and cost the page 25 ms more.
"""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial

import orjson
from flask import Blueprint, Response, abort, current_app, request
from pydantic import ValidationError

from dashboard.components.form import Reading, field_states
from dashboard.components.headline import HEADLINE
from dashboard.components.radio_choice import radio_choice_html, station_choice_html
from dashboard.components.settings_forms import settings_html
from dashboard.components.start_from import outline
from dashboard.components.templates import render
from dashboard.components.tolerance_form import read_edit
from dashboard.components.view import Context, View
from dashboard.jobs.registry import Registry
from dashboard.jobs.store import StoreError
from dashboard.messages import (
    NOT_FROM_THE_PAGE,
    AnswerPart,
    Content,
    FormStatus,
    InvalidStatus,
    MessageContent,
    Question,
    Status,
    Urgency,
    ValidStatus,
    ViewPart,
)
from dashboard.web.admission import new_turn
from dashboard.web.contents import drawn_meanwhile, drawn_or_why_not, previewed
from dashboard.web.job_work import is_outdated
from dashboard.web.navigation import PAGES, views_on
from dashboard.web.turns import OverBudget, Turn, Unwanted
from engine import Scenario
from engine.advice.findings.wavelength import wavelength_fixes
from engine.analysis.derived import plotted_span_km
from engine.scenario.cubesat_sizes import SIZES, size_of
from engine.scenario.design import design_range_km, possible_ranges_km

answers = Blueprint("answers", __name__)

_DEFERRED = "Calculating…"


def _status(question: Question, reading: Reading) -> Status:
    """Return the form's state and its pieces of HTML, with the ranges if the scenario is valid."""
    names = PAGES[question.page].settings if question.page in PAGES else {}
    slots = {name: settings_html(name, reading) for name in names}
    slots["faults"] = render("faults", reading=reading) if reading.faults else ""
    if scenario := reading.scenario:
        slots["wavelength"] = render("fixes", fixes=wavelength_fixes(scenario))
    chosen_size = scenario and size_of(scenario.drag)
    slots["sizes"] = render("sizes", sizes=SIZES.values(), chosen=chosen_size)
    slots["radio"] = radio_choice_html(reading, "radio")
    slots["stations"] = station_choice_html(reading)
    form = FormStatus(
        query=reading.query,
        link=reading.link,
        fields=field_states(reading),
        slots=slots,
        outdated_jobs=[order.id for order in question.jobs if is_outdated(order, scenario)],
    )
    if scenario is None:
        return InvalidStatus(**form, valid=False)
    return ValidStatus(
        **form,
        valid=True,
        outline=outline(scenario),
        design_km=design_range_km(scenario),
        span_km=plotted_span_km(scenario),
        possible_km=possible_ranges_km(scenario.orbit),
    )


def _first_content(view: View, scenario: Scenario, turn: Turn, urgency: Urgency) -> Content:
    """Return what a view shows first, or else leave it to a job if the budget runs out.

    Once the budget is spent, only views that have nothing left to compute are still drawn.
    """
    context, key = Context(scenario), view.key(scenario)
    try:
        if view.preview and urgency == "in_sight":
            return turn.compute(lambda: previewed(view, context))
        return turn.compute(
            lambda: drawn_meanwhile(view, context) or drawn_or_why_not(view, context)
        )
    except OverBudget:
        if view.preview and urgency != "in_sight":
            # An empty message leaves the preview on show until the job has ended.
            return MessageContent(key=key, message="", refused=False, deferred=True)
        return MessageContent(key=key, message=_DEFERRED, refused=False, deferred=True)


def _changed_views(question: Question, scenario: Scenario, turn: Turn) -> Iterator[ViewPart]:
    """Yield the content of each requested view whose key differs from that of what is shown.

    A view that has something to show meanwhile comes twice, the second time after all the others.
    If the budget runs out first, what it shows stays until a job has drawn the rest.
    """
    views = views_on(question.page)
    asked = {name: key for name, key in question.views.items() if name in views}
    changed = [name for name, shown_key in asked.items() if views[name].key(scenario) != shown_key]
    if changed[:1] == [HEADLINE.id] and question.urgency == "in_sight":
        # The verdict is moved to third place, since it takes about as long to compute as the
        # browser takes to draw two charts.
        changed.insert(2, changed.pop(0))
    unfinished = []
    for name in changed:
        content = _first_content(views[name], scenario, turn, question.urgency)
        if "deferred" in content and "message" not in content:
            unfinished.append(name)
        yield {"view": name, "content": content}
    for name in unfinished:
        with suppress(OverBudget):
            draw = partial(drawn_or_why_not, views[name], Context(scenario))
            yield {"view": name, "content": turn.compute(draw)}


def _are_jobs_waiting(registry: Registry) -> bool:
    """Return whether jobs wait for this server's processors. Celery's workers have their own."""
    with suppress(StoreError):
        return not registry.settings.redis_url and registry.has_waiting_jobs()
    return False


def _parts(question: Question, turn: Turn, yields_to_jobs: bool) -> Iterator[AnswerPart]:
    """Yield the answer: first the status if it is asked for, next the views, finally the end."""
    with suppress(Unwanted):
        if yields_to_jobs:
            turn.rest_until_due()
        with turn:
            turn.wait()
            reading = read_edit(question.query, question.query_before)
            if question.with_status:
                yield {"status": _status(question, reading)}
            if reading.scenario:
                yield from _changed_views(question, reading.scenario, turn)
            yield {"end": True}


def _packed(lines: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the lines as one gzip stream, flushed after each so that it can be read at once."""
    packer = zlib.compressobj(1, wbits=31)
    for line in lines:
        yield packer.compress(line) + packer.flush(zlib.Z_SYNC_FLUSH)
    yield packer.flush()


@answers.post("/_answer")
def answer() -> Response:
    """Return the streamed answer to a `Question`, with one line of JSON for each part."""
    try:
        question = Question.model_validate(request.get_json())
    except ValidationError:
        abort(400, NOT_FROM_THE_PAGE)
    registry = current_app.extensions["registry"]
    turn = new_turn(question.urgency, registry.settings.view_seconds)
    # Jobs get only what the web workers leave. Most slow views of a user who is still editing are
    # never finished, so while jobs are queued they wait to see whether another edit comes.
    parts = _parts(question, turn, question.urgency != "in_sight" and _are_jobs_waiting(registry))
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE
    lines: Iterable[bytes] = (orjson.dumps(part, option=options) for part in parts)
    # nginx would otherwise hold the lines back until the last.
    headers = {"X-Accel-Buffering": "no"}
    if request.accept_encodings.quality("gzip") > 0:
        lines, headers["Content-Encoding"] = _packed(lines), "gzip"
    return Response(lines, headers=headers, mimetype="application/x-ndjson")
