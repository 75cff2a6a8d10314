"""What makes the server safe to expose: size limits, plain errors and security headers."""

import mimetypes
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from dash import Dash
from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from dashboard.components.assets import MEDIA_TYPES
from dashboard.messages import NOT_FROM_THE_PAGE
from engine import ScenarioError
from engine.scenario.compressed_query import MAX_QUERY_BYTES, TOO_LONG

_MAX_REQUEST_BYTES = 1_000_000
_POLICY = (
    "default-src 'none'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # A URL holds a whole design, and may be too long to send in a Referer header.
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}


def _error(message: str, status: int) -> tuple[Response, int]:
    return jsonify(error=message), status


def _http_error(error: HTTPException) -> tuple[Response, int]:
    if error.code == 413:
        limit_mb = (request.max_content_length or 0) / 1e6
        return _error(f"The upload is too large. Allowed: {limit_mb:g} MB.", 413)
    if error.code == 500:
        return _error("An internal error, which the server has logged.", 500)
    response, status = _error(str(error.description), error.code or 400)
    response.retry_after = getattr(error, "retry_after", None)
    return response, status


def guard(app: Dash, page_paths: Iterable[str]) -> None:
    """Add the size limits, JSON errors and security headers to the app's server.

    A path that is neither a route nor one of `page_paths` gets the status 404.
    """
    server: Flask = app.server
    pages = set(page_paths)
    # Dash takes its scripts' media type from the system, and on Windows that may be wrong. With
    # `nosniff`, the browser would then refuse them.
    for suffix, media_type in MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    server.config["MAX_CONTENT_LENGTH"] = _MAX_REQUEST_BYTES
    server.register_error_handler(ScenarioError, lambda error: _error(str(error), 400))
    server.register_error_handler(HTTPException, _http_error)

    @server.before_request
    def refuse_early() -> None:
        if len(request.query_string) > MAX_QUERY_BYTES:
            abort(414, TOO_LONG)
        if request.path.startswith("/api/") and request.blueprint != "api":
            abort(404, "There is no such route. Try /api/v1/evaluate or /api/v1/schema.")
        if request.path == "/_dash-update-component":
            body = request.get_json()
            output = body.get("output") if isinstance(body, dict) else None
            if not isinstance(output, str) or output not in app.callback_map:
                abort(400, NOT_FROM_THE_PAGE)

    @server.after_request
    def add_headers(response: Response) -> Response:
        # Dash answers every path with the app, whose script then shows "not found".
        if (
            request.url_rule
            and request.url_rule.rule == "/<path:path>"
            and response.status_code == 200
        ):
            response.status_code = 200 if request.path.rstrip("/") in pages else 404
        response.headers.update(_HEADERS)
        response.headers["Content-Security-Policy"] = _POLICY.format(
            hashes=" ".join(app.csp_hashes())
        )
        return response


def under_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """Return the application, wrapped so that it works whether or not a proxy strips the prefix."""
    stem = prefix.rstrip("/")

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        # The prefix also matches without its last slash. Redirecting instead would put the whole
        # URL in a header, for which it may be too long.
        if f"{path}/".startswith(prefix):
            environ["PATH_INFO"] = path.removeprefix(stem) or "/"
        return application(environ, start_response)

    return serve
