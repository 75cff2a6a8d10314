"""Private routes through which the page opens and saves files."""

import gzip
import re
import threading
from contextlib import nullcontext
from functools import cache

from flask import Blueprint, Response, abort, current_app, jsonify, request

from dashboard.jobs.registry import UNAVAILABLE, Registry
from dashboard.jobs.store import StoreError
from dashboard.messages import ElementList, OpenedScenario, StoredUpload
from dashboard.report import PLOTLY_SCRIPT, report_html
from engine import Scenario, ScenarioError
from engine.mission.objects import with_fits
from engine.scenario import keys
from engine.scenario.elements.archives import OrbitFile
from engine.scenario.elements.catalogue import parse_catalogue
from engine.scenario.elements.limits import MAX_CATALOGUE_BYTES
from engine.scenario.fields import value_text
from engine.scenario.files import MAX_SCENARIO_BYTES, parse_scenario, to_toml
from engine.scenario.mission_settings import ElementSet
from engine.scenario.urls import from_query, to_query

transfers = Blueprint("transfers", __name__)

_YEAR_S = 365 * 86400
_SMALL_BYTES, _MAX_LIST_BYTES = 200_000, 24_000_000
# A whole catalogue takes hundreds of megabytes to read, so a worker reads one at a time.
_one_catalogue = threading.Lock()


def _body(max_bytes: int) -> bytes:
    request.max_content_length = max_bytes
    return request.get_data()


def _may_be_large(data: bytes) -> bool:
    """Text has no NUL bytes, and an archive, which may unpack to far more, nearly always does."""
    return len(data) > _SMALL_BYTES or b"\0" in data[:100] or data.startswith(b"BZh")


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
    span = {key: text for key in ("start_utc", "hours") if (text := request.args.get(key))}
    settings = Scenario().with_values({"contacts": span}).contacts
    # Received before its turn, so that a stalled upload keeps nobody waiting.
    file = OrbitFile(request.args.get("name", ""), _body(MAX_CATALOGUE_BYTES))
    with _one_catalogue if _may_be_large(file.data) else nullcontext():
        catalogue = with_fits(parse_catalogue(file), settings.start_utc, settings.hours)
    listed = ElementList(
        keys=list(keys.specs_of(ElementSet)),
        objects=[
            (
                key,
                catalogue.designators.get(key, ""),
                [[value_text(v) for _, v in one] for one in sets],
            )
            for key, sets in catalogue.objects.items()
        ],
        warnings=list(catalogue.warnings.values()),
        is_fitted=bool(catalogue.ephemerides),
    )
    return jsonify(listed)


@transfers.post("/_upload")
def upload() -> Response:
    """Holds a job's input for as long as the cache of results has room for it."""
    registry: Registry = current_app.extensions["registry"]
    try:
        name = registry.keep_upload(_body(_MAX_LIST_BYTES).decode(errors="replace"))
    except StoreError:
        abort(503, UNAVAILABLE)
    return jsonify(StoredUpload(upload=name))
