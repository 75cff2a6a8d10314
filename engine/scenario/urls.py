"""A scenario as the query of a URL, with only the changed keys."""

import re
from urllib.parse import parse_qsl, quote

from engine.scenario import keys
from engine.scenario.errors import ScenarioError
from engine.scenario.fields import value_text
from engine.scenario.scenario import FORMAT_VERSION, Scenario, scenario_from

MAX_QUERY_BYTES = 120_000
_TRACKING = re.compile(
    r"utm_.*|mc_.id|_hs.*|hsa_.*|_ga|_gl|mkt_tok|igsh(id)?|.{1,3}clid|[gw]braid|ref|trk|si|usp",
    re.IGNORECASE,
)
_TRAILING = ".,;:!?)]}>\"'*”’»"
# Browsers escape these on their own, so they outlast the stripping of the others.
_CLOSING = re.compile(r"[>”’»][.,;:!?)]*$")


def _escape(text: str) -> str:
    escaped = quote(text, safe=":", errors="replace")
    # A reader strips these from the end of a URL, and chat programs take some for markup.
    return re.sub(r"[.:_~-]$|~", lambda match: f"%{ord(match[0]):02X}", escaped)


def query_of(values: keys.Pairs) -> str:
    """The query for keys as they stand, valid or not."""
    pairs = list(values)
    version = [pair for pair in pairs if pair[0] == "version"] or [("version", FORMAT_VERSION)]
    pairs = version + [pair for pair in pairs if pair[0] != "version"]
    query = "&".join(f"{_escape(key)}={_escape(value_text(value))}" for key, value in pairs)
    # A mark that ends the query would be taken for the end of a quotation.
    return f"{query}&" if _CLOSING.search(value_text(pairs[-1][1])) else query


def to_query(scenario: Scenario) -> str:
    return query_of(keys.changes(scenario).items())


def _pairs(query: str) -> list[tuple[str, str]]:
    return [
        (keys.tidy_key(key), value)
        for key, value in parse_qsl(query.replace("?", "&"), keep_blank_values=True)
        if not _TRACKING.fullmatch(key)
    ]


def _ends_in_a_unit(key: str, raw: str) -> bool:
    """Whether a closing quotation mark can stand for inches, or for minutes or seconds of arc."""
    spec = keys.spec_of(Scenario, key)
    if spec is None or spec.kind != "number" or not raw.endswith(tuple("\"'”’")):
        return False
    try:
        spec.read(raw)
    except ValueError:
        return False
    return True


def query_pairs(query: str) -> list[tuple[str, str]]:
    """The keys of a query or a whole URL, less what mail and chat programs add to it."""
    if len(query) > MAX_QUERY_BYTES:
        raise ScenarioError(f"The link is too long. Allowed: {MAX_QUERY_BYTES} characters.")
    if re.match(r"\s*[<(]?(https?://|/|\?)", query):
        query = query.partition("?")[2]
    query = re.sub(r"&(?:amp(?:;|%3[Bb])|#38;)+", "&", query).partition("#")[0]
    query = query.strip()
    # Retrolink's own links have a version, and give every number without a unit.
    is_by_hand = "version=" not in query
    pairs = _pairs(query)
    if not pairs or query.endswith("&") or (is_by_hand and _ends_in_a_unit(*pairs[-1])):
        return pairs
    pairs = _pairs(query.rstrip(_TRAILING))
    if pairs and (spec := keys.spec_of(Scenario, pairs[-1][0])) and spec.kind != "text":
        pairs[-1] = (pairs[-1][0], _CLOSING.sub("", pairs[-1][1]))
    return pairs


def from_query(query: str) -> Scenario:
    return scenario_from(query_pairs(query))
