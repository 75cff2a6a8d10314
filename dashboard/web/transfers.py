"""Private routes through which the page opens and saves files."""

import gzip
import re
import threading
from functools import cache

from flask import Blueprint, Response, jsonify, request

from dashboard.messages import ElementList, OpenedScenario
from dashboard.report import PLOTLY_SCRIPT, report_html
from engine import ScenarioError
from engine.scenario import keys
from engine.scenario.elements.catalogue import MAX_CATALOGUE_BYTES, parse_catalogue
from engine.scenario.fields import value_text
from engine.scenario.files import MAX_SCENARIO_BYTES, parse_scenario, to_toml
from engine.scenario.mission_settings import ElementSet
from engine.scenario.urls import from_query, to_query

transfers = Blueprint("transfers", __name__)

_YEAR_S = 365 * 86400
# A whole catalogue takes hundreds of megabytes to read, so a worker reads one at a time.
_one_catalogue = threading.Lock()


def _body(max_bytes: int) -> bytes:
    request.max_content_length = max_bytes
    return request.get_data()


@cache
def _packed_plotly() -> bytes:
    return gzip.compress(PLOTLY_SCRIPT.read_bytes(), compresslevel=5)


@transfers.get("/_plotly.js")
def plotly() -> Response:
    packed = request.accept_encodings.quality("gzip") > 0
    headers = {"Cache-Control": f"public, max-age={_YEAR_S}", "Vary": "Accept-Encoding"}
    headers |= {"Content-Encoding": "gzip"} if packed else {}
    script = _packed_plotly() if packed else PLOTLY_SCRIPT.read_bytes()
    return Response(script, headers=headers, mimetype="text/javascript")


@transfers.post("/_open")
def open_scenario() -> Response:
    return jsonify(OpenedScenario(query=to_query(parse_scenario(_body(MAX_SCENARIO_BYTES)))))


@transfers.post("/_save")
def save_scenario() -> Response:
    scenario = from_query(request.get_data(as_text=True))
    return Response(to_toml(scenario), mimetype="application/toml")


@transfers.post("/_report")
def report() -> Response:
    """Takes the page's own address, which only the browser knows behind a proxy."""
    address, _, query = request.get_data(as_text=True).partition("?")
    if not re.match(r"https?://", address):
        raise ScenarioError("The report needs the page's address.")
    download = {"Content-Disposition": "attachment; filename=retrolink-report.html"}
    return Response(report_html(from_query(query), address), headers=download)


@transfers.post("/_elements")
def elements() -> Response:
    """The whole list goes back to the page, so that nothing is kept on the server."""
    with _one_catalogue:
        catalogue = parse_catalogue(_body(MAX_CATALOGUE_BYTES))
    listed = ElementList(
        keys=list(keys.specs_of(ElementSet)),
        objects=[
            (key, [[value_text(value) for _, value in found] for found in sets])
            for key, sets in catalogue.objects.items()
        ],
        warnings=list(catalogue.warnings.values()),
    )
    return jsonify(listed)
