"""Scenario files, in TOML or JSON. The content decides which, never the file's name."""

import json
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from engine.scenario import keys
from engine.scenario.decoding import decode, read_bytes
from engine.scenario.errors import Fault, ScenarioError, faults_of, quoted
from engine.scenario.scenario import Scenario, scenario_document, scenario_from

MAX_SCENARIO_BYTES = 2_000_000
_HEADER = re.compile(r"(\[\[?)\s*([\w. ]+?)\s*\]\]?\s*(?:#.*)?")
_ASSIGNMENT = re.compile(r"([\w.\"'\s-]{1,200})=(.*)")


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a TOML or JSON scenario file. Raises ScenarioError with every fault in it."""
    return parse_scenario(read_bytes(Path(path), MAX_SCENARIO_BYTES))


def parse_scenario(data: bytes, may_be_blank: bool = True) -> Scenario:
    """A file that sets no input gives the baseline, if it may be blank."""
    text = decode(data, MAX_SCENARIO_BYTES)
    try:
        pairs, faults = (_json_pairs(text), []) if text.lstrip()[0] in "{/" else _toml_pairs(text)
    except RecursionError:
        raise ScenarioError("The file is nested too deeply to be a scenario.") from None
    if not (may_be_blank or faults or any(value != {} for _, value in pairs)):
        raise ScenarioError("The file sets no input: it holds only comments or empty sections.")
    try:
        scenario = scenario_from(pairs)
    except ScenarioError as error:
        faults += faults_of(error)
    if faults:
        raise ScenarioError(*faults)
    return scenario


def _json_pairs(text: str) -> list[tuple[str, Any]]:
    try:
        table: keys.Table = json.loads(text, object_pairs_hook=keys.Table)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise ScenarioError(f"The file is not valid JSON at {where}: {error.msg}.") from None
    except ValueError:
        raise ScenarioError("The file holds a number with too many digits.") from None
    # The output of a command holds its scenario.
    inner = table.get("scenario")
    return inner.pairs if isinstance(inner, keys.Table) else table.pairs


def _toml_pairs(text: str) -> tuple[list[tuple[str, Any]], list[Fault]]:
    try:
        return list(tomllib.loads(text).items()), []
    except ValueError:
        return _typed_toml_pairs(text)


def _typed_toml_pairs(text: str) -> tuple[list[tuple[str, Any]], list[Fault]]:
    """TOML as people type it, line by line: `power_w = 33 dBm`, `1,5`, `Yes`, a table twice."""
    pairs: list[tuple[str, Any]] = []
    faults: list[Fault] = []
    prefix = ""
    items: dict[str, int] = {}
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        if len(line) < 1000 and (header := _HEADER.fullmatch(line)):
            name = keys.tidy_key(header[2])
            if header[1] == "[[":
                items[name] = items.get(name, 0) + 1
            prefix = f"{name}."
            for listed, count in items.items():
                if prefix.startswith(f"{listed}."):
                    prefix = prefix.replace(listed, f"{listed}.{count}", 1)
        elif assignment := _ASSIGNMENT.fullmatch(line):
            pairs.append(
                (prefix + re.sub("[\"']", "", assignment[1]), _typed(assignment[2].strip()))
            )
        else:
            cause = f"{quoted(line)} is neither [section] nor key = value, as TOML needs."
            faults.append(Fault(f"line {number}", cause))
        if len(faults) > 100 or len(items) > 100:
            break
    return pairs, faults


def _typed(value: str) -> Any:
    try:
        return tomllib.loads(f"value = {value}")["value"]
    except ValueError:
        return re.split(r"(?:^|\s)#", value)[0].strip().strip("\"'“”„‘’")


def _written(value: Any) -> Any:
    """TOML has no null: an unset key is `auto`, and an absent group is left out."""
    if isinstance(value, Mapping):
        absent = [name for name in ("cubesat", "interrogator") if value.get(name, 0) is None]
        return {name: _written(item) for name, item in value.items() if name not in absent}
    if isinstance(value, list):
        return [_written(item) for item in value]
    return "auto" if value is None else value


def to_toml(scenario: Scenario) -> str:
    import tomlkit

    return tomlkit.dumps(_written(scenario_document(scenario)))
