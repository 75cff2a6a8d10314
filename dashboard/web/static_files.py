"""The routes of the files that a browser keeps: the assets, and Plotly."""

import gzip
from functools import cache
from pathlib import PurePosixPath

from flask import Blueprint, Response, abort, request

from dashboard.components.assets import MEDIA_TYPES, asset_files, assets_digest
from dashboard.report import PLOTLY_SCRIPT

static_files = Blueprint("static_files", __name__)

_KEPT_FOR_A_YEAR = {"Cache-Control": f"public, max-age={365 * 86400}, immutable"}
# With this first line, Chromium compiles Plotly on another thread while the page is starting.
_COMPILE_HINT = b"//# allFunctionsCalledOnLoad\n"


@static_files.get("/_assets/<digest>/<path:name>")
def asset(digest: str, name: str) -> Response:
    """Return a file of this version only, so that no page mixes the modules of two."""
    if digest != assets_digest() or name not in asset_files():
        abort(404)
    media_type = MEDIA_TYPES[PurePosixPath(name).suffix]
    return Response(asset_files()[name], headers=_KEPT_FOR_A_YEAR, mimetype=media_type)


def _plotly_script() -> bytes:
    return _COMPILE_HINT + PLOTLY_SCRIPT.read_bytes()


@cache
def _packed_plotly() -> bytes:
    return gzip.compress(_plotly_script(), compresslevel=5)


@static_files.get("/_plotly.js")
def plotly() -> Response:
    packed = request.accept_encodings.quality("gzip") > 0
    headers = _KEPT_FOR_A_YEAR | {"Vary": "Accept-Encoding"}
    headers |= {"Content-Encoding": "gzip"} if packed else {}
    script = _packed_plotly() if packed else _plotly_script()
    return Response(script, headers=headers, mimetype="text/javascript")
