"""Private routes through which the page starts, opens, pins and saves a scenario."""

from flask import Blueprint, Response, current_app, jsonify, request

from dashboard.components.start_from import started
from dashboard.messages import MissionAnswers, OpenedScenario, PinOrder
from dashboard.web.admission import slow_turn
from dashboard.web.bodies import body_as
from dashboard.web.documents import DOCUMENTS
from dashboard.web.job_work import vet_document
from dashboard.web.turns import OverBudget
from engine.numerics.progress import silent
from engine.scenario.files import MAX_SCENARIO_BYTES, parse_scenario, to_toml
from engine.scenario.pins import values_to_pin
from engine.scenario.urls import from_query, to_query

transfers = Blueprint("transfers", __name__)


@transfers.post("/_open")
def open_scenario() -> Response:
    """Return the query for the scenario file in the request's body."""
    request.max_content_length = MAX_SCENARIO_BYTES
    # A blank file would silently replace the user's work with the defaults.
    scenario = parse_scenario(request.get_data(), may_be_blank=False)
    return jsonify(OpenedScenario(query=to_query(scenario)))


@transfers.post("/_start")
def start_scenario() -> Response:
    """Return the query for the answers in the panel "My own mission", or their faults."""
    return jsonify(started(body_as(MissionAnswers)))


@transfers.post("/_pin")
def pin_scenario() -> Response:
    """Return the query of a scenario with another pinned in it."""
    order = body_as(PinOrder)
    scenario = from_query(order.query)
    pinned = scenario.with_values(values_to_pin(scenario, from_query(order.other)))
    return jsonify(OpenedScenario(query=to_query(pinned)))


@transfers.post("/_save")
def save_scenario() -> Response:
    """Return the TOML file for the query in the request's body."""
    scenario = from_query(request.get_data(as_text=True))
    return Response(to_toml(scenario), mimetype="application/toml")


@transfers.post(f"/_<any({', '.join(DOCUMENTS)}):kind>")
def document(kind: str) -> Response:
    """Return the report or the workbook for the page whose URL is the request's body.

    The page sends its URL because, behind a proxy, only the browser knows it. If the document takes
    longer than an edit may, the status 202 tells the page to run it as a job.
    """
    address, _, query = request.get_data(as_text=True).partition("?")
    scenario, settings = from_query(query), current_app.extensions["registry"].settings
    vet_document(settings, scenario, address)
    write, file_name, media_type = DOCUMENTS[kind]
    try:
        with slow_turn(settings.view_seconds) as turn:
            content = turn.compute(lambda: write(scenario, address, silent))
    except OverBudget:
        return Response(status=202)
    download = {"Content-Disposition": f"attachment; filename={file_name}"}
    return Response(content, headers=download, mimetype=media_type)
