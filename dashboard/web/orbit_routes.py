"""Private routes through which the page uploads orbit files and chooses from them."""

import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from tempfile import SpooledTemporaryFile

from flask import Blueprint, Response, abort, jsonify, request

from dashboard.components.set_choice import chosen, span_and_sets
from dashboard.messages import NOT_FROM_THE_PAGE, ElementList, Failure, ObjectChoice
from dashboard.uploads import UploadGoneError, Uploads, kept_catalogue, with_files
from dashboard.web.admission import in_turn
from dashboard.web.bodies import body_as
from dashboard.web.job_routes import usable_registry
from engine.orbit_files.archives import OrbitFile
from engine.orbit_files.catalogue import possible_keys
from engine.orbit_files.limits import MAX_CATALOGUE_BYTES

orbit_routes = Blueprint("orbit_routes", __name__)

_SMALL_BYTES = 200_000
# A whole catalogue takes hundreds of megabytes to read, so a worker reads one at a time.
_one_catalogue = threading.Lock()


@orbit_routes.errorhandler(UploadGoneError)
def gone(error: UploadGoneError) -> tuple[Response, int]:
    """Answer with 410, on which the page sends its files again if it still has them."""
    return jsonify(Failure(error=str(error))), 410


@contextmanager
def _uploaded_files(adds_to_others: bool) -> Iterator[list[OrbitFile]]:
    """Yield the files in the request, once it is this request's turn to parse them.

    The body is the files end to end, and the query has each one's name and size. First the whole
    body is received, on disk if it is large, so that a stalled upload keeps nobody waiting. Next
    its sizes are checked. Finally the request takes its turn, and also the lock on reading a
    catalogue, unless the upload is small and adds to no others.
    """
    request.max_content_length = MAX_CATALOGUE_BYTES
    with SpooledTemporaryFile(_SMALL_BYTES) as spool:
        shutil.copyfileobj(request.stream, spool)
        total = spool.tell()
        names = request.args.getlist("name") or [""]
        sizes = request.args.getlist("size", type=int) or [total]
        if len(names) != len(sizes) or min(sizes) < 0 or sum(sizes) != total:
            abort(400, NOT_FROM_THE_PAGE)
        spool.seek(0)
        opening = spool.read(_SMALL_BYTES)
        spool.seek(0)
        # Text has no NUL bytes, and an archive, which may unpack to far more, nearly always does.
        is_small = total <= _SMALL_BYTES and b"\0" not in opening and b"BZh" not in opening
        with nullcontext() if is_small and not adds_to_others else _one_catalogue, in_turn():
            yield [OrbitFile(n, spool.read(size)) for n, size in zip(names, sizes, strict=True)]


def _listed(uploads: Uploads, warnings: list[str]) -> ElementList:
    """Return the catalogue's objects and ephemerides as the page's pickers list them."""
    catalogue, objects = uploads.catalogue, []
    for key, sets in catalogue.objects.items():
        number, launch = str(sets[-1].catalogue_number or ""), catalogue.designators.get(key, "")
        label = " · ".join(filter(None, [sets[-1].name, number])) or "Unnamed"
        objects.append((key, label, [*{element_set.name for element_set in sets}, number, launch]))
    for key, ephemeris in catalogue.ephemerides.items():
        objects.append(
            (key, f"{ephemeris.name} · ephemeris", [ephemeris.name, ephemeris.identifier])
        )
    return ElementList(catalogue=uploads.name, objects=objects, warnings=warnings)


@orbit_routes.post("/_elements")
def elements() -> Response:
    """Add files to the catalogue that the query names, or start one, and return its objects."""
    name = request.args.get("catalogue", "")
    with usable_registry() as registry, _uploaded_files(bool(name)) as files:
        uploads = with_files(registry, name, files)
        return jsonify(_listed(uploads, list(uploads.catalogue.warnings.values())))


@orbit_routes.post("/_objects")
def objects() -> Response:
    """Return the objects of the catalogue named in the body, for a tab that has been reloaded."""
    name = request.get_data(as_text=True)
    with usable_registry() as registry, _one_catalogue, in_turn():
        return jsonify(_listed(Uploads(name, kept_catalogue(registry.upload(name))), []))


@orbit_routes.post("/_choose")
def choose() -> Response:
    """Return the edit to the URL that carries out an `ObjectChoice`."""
    choice = body_as(ObjectChoice)
    with usable_registry() as registry, in_turn():
        span, sets = span_and_sets(choice)
        keys = {
            choice.key,
            *(key for element_set in sets.values() for key in possible_keys(element_set)),
        }
        catalogue = kept_catalogue(registry.upload(choice.catalogue), keys)
        return jsonify(chosen(choice, catalogue, span, sets))
