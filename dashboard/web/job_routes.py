"""What a job needs beside its Dash callback: an upload ahead of it, and a way to cancel it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from flask import Blueprint, Response, abort, current_app, jsonify, request

from dashboard.jobs.registry import UNAVAILABLE, Registry
from dashboard.jobs.store import StoreError
from dashboard.messages import JOB_ID_PATTERN, NOT_FROM_THE_PAGE, StoredUpload

job_routes = Blueprint("job_routes", __name__)

_MAX_LIST_BYTES = 24_000_000


@contextmanager
def _registry() -> Iterator[Registry]:
    try:
        yield current_app.extensions["registry"]
    except StoreError:
        abort(503, UNAVAILABLE)


@job_routes.post("/_upload")
def upload() -> Response:
    """Holds a job's input for as long as the cache of results has room for it."""
    request.max_content_length = _MAX_LIST_BYTES
    with _registry() as registry:
        return jsonify(StoredUpload(upload=registry.keep_upload(request.get_data(as_text=True))))


@job_routes.post("/_cancel")
def cancel() -> Response:
    """Takes the job's id."""
    if not re.fullmatch(JOB_ID_PATTERN, job := request.get_data(as_text=True)):
        abort(400, NOT_FROM_THE_PAGE)
    with _registry() as registry:
        registry.stop(job, "Cancelled.")
    return Response(status=204)
