"""Two-line element sets.

The `sgp4` package reads fixed columns and checks nothing, so the fields are read here, by their
shape. That repairs changed spacing, and the checksum makes the repair certain.
"""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from engine.scenario.elements.record import Record, catalogue_number

_LINE_START = re.compile(r"([12]) [0-9A-Z]\d{3,}|([12]) \d+[UCS]? \d.{30}")
_PACKED = r"[+-]?\d{5}[+ -]\d"
_FIRST = re.compile(
    r"1 (?P<number>[0-9A-Z]\d{0,8}) ?[UCS]? (?:\S{1,8}(?: \S{1,3})? )??"
    r"(?P<year>\d\d) ?(?P<day>\d{1,3}\.\d{8}) ?[+-]?0?\.\d{8} ?"
    rf"{_PACKED} ?(?P<bstar>{_PACKED}) (?:(?P<kind>\d) )?\d{{1,5}}",
    re.ASCII,
)
_ANGLE = r"(\d{1,3}\.\d{4})"
_SECOND = re.compile(
    rf"2 ([0-9A-Z]\d{{0,8}}) {_ANGLE} {_ANGLE} (\d{{7}}) {_ANGLE} {_ANGLE} "
    r"(\d{1,2}\.\d{8}) ?\d{0,6}",
    re.ASCII,
)
# Where the decimal points stand in a line whose spacing is untouched.
_POINTS = {"1": (23, 34), "2": (11, 20, 37, 46, 54)}
_LENGTH = 69
_DASHES = str.maketrans("−–", "--")


def _checksum(text: str) -> int:
    return (sum(int(c) for c in text if c in "0123456789") + text.count("-")) % 10


def _fields(line: str, pattern: re.Pattern[str]) -> re.Match[str]:
    """Raises ValueError with the cause."""
    # A number of six to nine digits pushes the other columns along.
    columns = re.sub(r"^([12] )\d{1,4}(?=\d{5}[ UCS])", r"\1", line)
    aligned = all(columns[at : at + 1] == "." for at in _POINTS[line[0]])
    if aligned and line[0] == "1":
        aligned = columns[50:51] in "+- " and columns[59:60] in "+- " and columns[61:64:2] == "  "
    if aligned and columns[_LENGTH : _LENGTH + 1].isspace():
        line = line[: _LENGTH + len(line) - len(columns)]
    match = pattern.fullmatch(" ".join(line.split()))
    if match is None:
        raise ValueError(f"it does not have the fields of a TLE's line {line[0]}")
    unchecked = aligned and len(columns) == _LENGTH - 1
    if not unchecked and _checksum(line[:-1]) != int(line[-1]):
        if aligned and len(columns) >= _LENGTH:
            raise ValueError(
                f"its checksum is {line[-1]} but its digits give {_checksum(line[:-1])}, "
                "so a character is wrong"
            )
        raise ValueError("its spacing or length has changed, and no checksum confirms its digits")
    return match


def _first_values(line: str) -> dict[str, Any]:
    match = _fields(line, _FIRST)
    year, day = int(match["year"]), float(match["day"])
    if not 1 <= day < 367:
        raise ValueError(f"its epoch is on day {day:g} of the year")
    start = datetime(year + (2000 if year < 57 else 1900), 1, 1, tzinfo=UTC)
    packed = match["bstar"]
    return {
        "NORAD_CAT_ID": match["number"],
        "EPOCH": start + timedelta(days=day - 1),
        "BSTAR": float(f"{packed[:-7]}.{packed[-7:-2]}e{packed[-2:].strip()}"),
        "EPHEMERIS_TYPE": match["kind"],
    }


def _pair(name: str, first: tuple[int, str], second: tuple[int, str]) -> Record:
    values: dict[str, Any] = {"OBJECT_NAME": name, "NORAD_CAT_ID": _number_in(first[1])}
    number = first[0]
    try:
        values |= _first_values(first[1])
        number = second[0]
        other, tilt, node, eccentricity, perigee, anomaly, motion = _fields(
            second[1], _SECOND
        ).groups()
        if catalogue_number(other) != catalogue_number(values["NORAD_CAT_ID"]):
            raise ValueError(
                f"it is for satellite {other}, but line {first[0]} is for {values['NORAD_CAT_ID']}"
            )
    except ValueError as error:
        return Record(f"line {number}", values, str(error))
    values |= {
        "INCLINATION": float(tilt),
        "RA_OF_ASC_NODE": float(node),
        "ECCENTRICITY": float(f".{eccentricity}"),
        "ARG_OF_PERICENTER": float(perigee),
        "MEAN_ANOMALY": float(anomaly),
        "MEAN_MOTION": float(motion),
    }
    return Record(f"line {first[0]}", values)


def _number_in(line: str) -> str:
    return line.split()[1].rstrip("UCS")


def _alone(name: str, number: int, line: str) -> Record:
    cause = f"this line {line[0]} has no line {3 - int(line[0])} with it"
    return Record(f"line {number}", {"OBJECT_NAME": name, "NORAD_CAT_ID": _number_in(line)}, cause)


def read_tle(text: str) -> Iterator[Record]:
    name, first = "", None
    for number, raw in enumerate(text.translate(_DASHES).split("\n"), 1):
        line = re.sub(r"\s", " ", raw[:300]).replace("\u200b", "").strip(' "')
        if not line or line.startswith("#"):
            continue
        kind = line[0] if _LINE_START.match(" ".join(line.split())) else ""
        if first and kind == "2":
            yield _pair(name, first, (number, line))
            name, first = "", None
            continue
        if first:
            yield _alone(name, *first)
            name, first = "", None
        if kind == "1":
            first = number, line
        elif kind == "2":
            yield _alone(name, number, line)
            name = ""
        else:
            name = line.removeprefix("0 ").strip()
    if first:
        yield _alone(name, *first)
