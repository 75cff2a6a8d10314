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


def _escape(text: str) -> str:
    escaped = quote(text, safe=":", errors="replace")
    # A reader strips these from the end of a URL, and chat programs take some for markup.
    return re.sub(r"[.:_~-]$|~", lambda match: f"%{ord(match[0]):02X}", escaped)


def query_of(values: keys.Pairs) -> str:
    """The query for keys as they stand, valid or not."""
    pairs = list(values)
    version = [pair for pair in pairs if pair[0] == "version"] or [("version", FORMAT_VERSION)]
    pairs = version + [pair for pair in pairs if pair[0] != "version"]
    return "&".join(f"{_escape(key)}={_escape(value_text(value))}" for key, value in pairs)


def to_query(scenario: Scenario) -> str:
    return query_of(keys.changes(scenario).items())


def query_pairs(query: str) -> list[tuple[str, str]]:
    """The keys of a query or a whole URL, less what mail and chat programs add to it."""
    if len(query) > MAX_QUERY_BYTES:
        raise ScenarioError(f"The link is too long. Allowed: {MAX_QUERY_BYTES} characters.")
    if re.match(r"\s*[<(]?(https?://|/|\?)", query):
        query = query.partition("?")[2]
    query = re.sub(r"&(?:amp(?:;|%3[Bb])|#38;)+", "&", query).partition("#")[0]
    query = query.strip().rstrip(_TRAILING)
    pairs = [
        (keys.tidy_key(key), value)
        for key, value in parse_qsl(query.replace("?", "&"), keep_blank_values=True)
        if not _TRACKING.fullmatch(key)
    ]
    # Browsers escape a closing bracket or quote on their own; only text could have meant one.
    if pairs and (spec := keys.spec_of(Scenario, pairs[-1][0])) and spec.kind != "text":
        pairs[-1] = (pairs[-1][0], re.sub(r"[>”’»][.,;:!?)]*$", "", pairs[-1][1]))
    return pairs


def from_query(query: str) -> Scenario:
    return scenario_from(query_pairs(query))
