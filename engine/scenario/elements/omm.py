"""Orbit Mean-Elements Messages (CCSDS 502.0) as JSON, XML and KVN."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

from engine.scenario.elements.record import KEYWORDS, Record, keyword
from engine.scenario.errors import ScenarioError, quoted

_UNIT_SUFFIX = re.compile(r"\[[^\[\]]*\]$")


def _record(where: str, pairs: list[tuple[str, Any]]) -> Record:
    values: dict[str, Any] = {}
    for name, value in pairs:
        if name in KEYWORDS and values.get(name, value) != value:
            return Record(where, values, f"it gives {name} twice, with different values")
        values[name] = value
    return Record(where, values)


class _Pairs(list[tuple[str, Any]]):
    """A JSON object, with any repeated keys kept."""


def read_json(text: str) -> Iterator[Record]:
    try:
        content = json.loads(text, object_pairs_hook=_Pairs)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise ScenarioError(f"The file is not valid JSON at {where}: {error.msg}.") from None
    except (ValueError, RecursionError):
        raise ScenarioError("The file's JSON is too deep, or holds a huge number.") from None
    for number, item in enumerate([content] if isinstance(content, _Pairs) else content, 1):
        where = f"object {number}"
        if isinstance(item, _Pairs):
            yield _record(where, [(keyword(name), value) for name, value in item])
        else:
            yield Record(where, {}, f"{quoted(item)} is not a set of OMM keywords")


def read_xml(text: str) -> Iterator[Record]:
    from defusedxml import ElementTree

    pairs: list[tuple[str, Any]] = []
    number = 0
    try:
        for _, element in ElementTree.iterparse(io.StringIO(text.lstrip()), forbid_dtd=True):
            name = element.tag.rpartition("}")[2].upper()
            if name == "SEGMENT":
                number += 1
                yield _record(f"object {number}", pairs)
                pairs = []
            elif not len(element):
                pairs.append((name, element.text))
            if name in ("SEGMENT", "OMM"):
                element.clear()
    except ElementTree.ParseError as error:
        raise ScenarioError(f"The file is not valid XML: {error}.") from None
    except (ValueError, LookupError):
        raise ScenarioError("The XML declares a document type, which an OMM never does.") from None


def read_kvn(text: str) -> Iterator[Record]:
    pairs: list[tuple[str, Any]] = []
    start, complete = 1, False
    for number, line in enumerate(text.split("\n"), 1):
        name, equals, value = line.partition("=")
        name, value = keyword(name[:80]), value.strip()
        if not equals or name.startswith(("COMMENT", "#")):
            continue
        opens = name == "CCSDS_OMM_VERS" or (name == "OBJECT_NAME" and name in dict(pairs[:20]))
        if complete and opens:
            yield _record(f"line {start}", pairs)
            pairs, complete = [], False
        start = start if pairs else number
        complete |= name in KEYWORDS
        # A name may end in brackets of its own.
        pairs.append((name, value if name == "OBJECT_NAME" else _UNIT_SUFFIX.sub("", value[:200])))
    if complete:
        yield _record(f"line {start}", pairs)
