"""Private routes through which the page opens and saves files."""

import gzip
import re
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from tempfile import SpooledTemporaryFile

from flask import Blueprint, Response, jsonify, request

from dashboard.messages import ElementList, OpenedScenario
from dashboard.report import PLOTLY_SCRIPT, report_html
from dashboard.web.admission import in_turn
from engine import Scenario, ScenarioError
from engine.mission.objects import with_fits
from engine.scenario import keys
from engine.scenario.elements.archives import OrbitFile
from engine.scenario.elements.catalogue import Catalogue, parse_catalogue
from engine.scenario.elements.limits import MAX_CATALOGUE_BYTES
from engine.scenario.fields import value_text
from engine.scenario.files import MAX_SCENARIO_BYTES, parse_scenario, to_toml
from engine.scenario.mission_settings import ElementSet
from engine.scenario.urls import from_query, to_query

transfers = Blueprint("transfers", __name__)

_YEAR_S = 365 * 86400
_SMALL_BYTES = 200_000
# A whole catalogue takes hundreds of megabytes to read, so a worker reads one at a time.
_one_catalogue = threading.Lock()


@contextmanager
def _catalogue_upload() -> Iterator[bytes]:
    """A large one waits on disk until all of it has come, so a stalled one keeps nobody waiting."""
    request.max_content_length = MAX_CATALOGUE_BYTES
    with SpooledTemporaryFile(_SMALL_BYTES) as spool:
        shutil.copyfileobj(request.stream, spool)
        size = spool.tell()
        spool.seek(0)
        opening = spool.read(100)
        spool.seek(0)
        # Text has no NUL bytes, and an archive, which may unpack to far more, nearly always does.
        may_be_large = size > _SMALL_BYTES or b"\0" in opening or opening.startswith(b"BZh")
        with _one_catalogue if may_be_large else nullcontext(), in_turn():
            yield spool.read(size)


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
    request.max_content_length = MAX_SCENARIO_BYTES
    return jsonify(OpenedScenario(query=to_query(parse_scenario(request.get_data()))))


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
    with in_turn():
        return Response(report_html(from_query(query), address), headers=download)


@transfers.post("/_elements")
def elements() -> Response:
    """The whole list goes back to the page, so that nothing is kept on the server."""
    span = {key: text for key in ("start_utc", "hours") if (text := request.args.get(key))}
    settings = Scenario().with_values({"contacts": span}).contacts
    with _catalogue_upload() as data:
        file = OrbitFile(request.args.get("name", ""), data)
        catalogue = with_fits(parse_catalogue(file), settings.start_utc, settings.hours)
        return jsonify(_listed(catalogue))


def _listed(catalogue: Catalogue) -> ElementList:
    return ElementList(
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
