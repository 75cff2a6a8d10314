"""Writing a scenario's changed keys as the query of a URL, and reading them back."""

import re
from urllib.parse import parse_qsl, quote

from engine.scenario import keys
from engine.scenario.errors import ScenarioError
from engine.scenario.fields import value_text
from engine.scenario.migration import FORMAT_VERSION
from engine.scenario.scenario import Scenario, scenario_from

MAX_QUERY_BYTES = 320_000
_TRACKING = re.compile(
    r"utm_.*|mc_.id|_hs.*|hsa_.*|_ga|_gl|mkt_tok|igsh(id)?|.{1,3}clid|[gw]braid|ref|trk|si|usp",
    re.IGNORECASE,
)
# Punctuation that may stick to the end of a link when it is copied out of a sentence.
_TRAILING = ".,;:!?)]}>\"'*”’»"
# Browsers percent-encode these closing marks, so stripping `_TRAILING` misses them. They are
# removed after decoding instead.
_CLOSING = re.compile(r"[>”’»][.,;:!?)]*$")


def _escape(text: str) -> str:
    escaped = quote(text, safe=":", errors="replace")
    # Such characters get stripped from the end of a URL, and chat programs take some for markup.
    return re.sub(r"[.:_~-]$|~", lambda match: f"%{ord(match[0]):02X}", escaped)


def query_of(values: keys.Pairs) -> str:
    """Return the URL query for these keys and values, which need not be valid.

    The format version always comes first.
    """
    pairs = list(values)
    version = [pair for pair in pairs if pair[0] == "version"] or [("version", FORMAT_VERSION)]
    pairs = version + [pair for pair in pairs if pair[0] != "version"]
    query = "&".join(f"{_escape(key)}={_escape(value_text(value))}" for key, value in pairs)
    # A final & protects a closing mark in the last value, which `query_pairs` would strip.
    return f"{query}&" if _CLOSING.search(value_text(pairs[-1][1])) else query


def to_query(scenario: Scenario) -> str:
    """Return the URL query that holds the keys in which the scenario differs from the defaults."""
    return query_of(keys.changes(scenario).items())


def _pairs(query: str) -> list[tuple[str, str]]:
    """Return the decoded keys and values of a query, without tracking parameters."""
    return [
        (keys.tidy_key(key), value)
        for key, value in parse_qsl(query.replace("?", "&"), keep_blank_values=True)
        if not _TRACKING.fullmatch(key)
    ]


def _ends_in_a_unit(key: str, raw: str) -> bool:
    """Return whether a value's closing quotation mark is a unit, such as inches or arcseconds."""
    spec = keys.spec_of(Scenario, key)
    if spec is None or spec.kind != "number" or not raw.endswith(tuple("\"'”’")):
        return False
    try:
        spec.read(raw)
    except ValueError:
        return False
    return True


def query_pairs(query: str) -> list[tuple[str, str]]:
    """Return the keys and values in a query or a whole URL, without what mail and chat apps add.

    First the query is cut out of the URL, and HTML-escaped ampersands are restored. Next it is
    decoded, without its tracking parameters. Finally any punctuation at its end is stripped, unless
    it is a unit or is protected by a final &. Raises ScenarioError if the link is too long.
    """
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
    """Return the scenario in a query or a whole URL. Raises ScenarioError if it is faulty."""
    return scenario_from(query_pairs(query))
