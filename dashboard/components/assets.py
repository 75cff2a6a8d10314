"""The style sheets and the scripts, and which of them a page or the report starts with."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the assets inside the package; a checkout has them at its top.
ASSETS = _PACKAGE / "_assets" if (_PACKAGE / "_assets").is_dir() else _PACKAGE.parent / "assets"
# The system is not asked, since the registry of Windows may have these wrong.
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
STYLE_SHEETS = tuple(
    f"styles/{name}.css" for name in ("base", "frame", "form", "verdict", "cards", "design")
)
"""The style sheets of every page. A later one overrides an earlier one."""
_NOT_FOR_EVERY_PAGE = ("scripts/orbits/", "scripts/report/")


@cache
def asset_files() -> dict[str, bytes]:
    """Return each file by its path. They are read once, so an upgrade cannot change only some."""
    paths = sorted(path for path in ASSETS.rglob("*") if path.suffix in MEDIA_TYPES)
    return {path.relative_to(ASSETS).as_posix(): path.read_bytes() for path in paths}


@cache
def assets_digest() -> str:
    """Return a short name that changes whenever any of the files does."""
    return sha256(repr(asset_files()).encode()).hexdigest()[:12]


def page_modules() -> list[str]:
    """Return the paths of the modules that every page imports."""
    scripts = (name for name in asset_files() if name.endswith(".js"))
    return [name for name in scripts if not name.startswith(_NOT_FOR_EVERY_PAGE)]


def report_style() -> str:
    """Return the style sheets of the pages and of the report, as one."""
    return "".join(asset_files()[name].decode() for name in (*STYLE_SHEETS, "styles/report.css"))


def module_url(name: str) -> str:
    """Return a URL that holds a whole module. Such a module cannot import by a relative path."""
    return f"data:text/javascript;base64,{b64encode(asset_files()[f'scripts/{name}']).decode()}"
