"""The `Record` that every reader of element sets produces, and its validation.

Whatever the file's format, a record holds one element set's values under their OMM keywords.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

from pydantic import ValidationError

from engine.scenario.dates import read_time
from engine.scenario.errors import ScenarioError, quoted
from engine.scenario.mission_settings import ElementSet

# Each OMM keyword, and the `ElementSet` attribute that it fills.
KEYWORDS = {
    "OBJECT_NAME": "name",
    "NORAD_CAT_ID": "catalogue_number",
    "EPOCH": "epoch_utc",
    "MEAN_MOTION": "mean_motion_rev_day",
    "ECCENTRICITY": "eccentricity",
    "INCLINATION": "inclination_deg",
    "RA_OF_ASC_NODE": "node_deg",
    "ARG_OF_PERICENTER": "perigee_deg",
    "MEAN_ANOMALY": "mean_anomaly_deg",
    "BSTAR": "bstar",
}
_OPTIONAL = ("OBJECT_NAME", "NORAD_CAT_ID", "BSTAR")
# Other trackers' names for the keywords. If a keyword is missing, its first alias with a value is
# used instead.
ALIASES = {
    "OBJECT_NAME": (
        *("NAME", "SATELLITE_NAME", "SAT_NAME", "SATELLITE"),
        *("TLE_LINE0", "TLE0", "LINE0", "HEADER"),
    ),
    "NORAD_CAT_ID": ("NORAD_ID", "NORAD", "CATALOG_NUMBER", "CATALOGUE_NUMBER", "SAT_NO"),
    "OBJECT_ID": ("INTLDES", "COSPAR_ID", "INTERNATIONAL_DESIGNATOR"),
    "EPOCH": ("EPOCH_TIME", "EPOCH_UTC"),
    "RA_OF_ASC_NODE": ("RA_OF_NODE", "RAAN"),
    "ARG_OF_PERICENTER": ("ARG_OF_PERIGEE", "ARGUMENT_OF_PERIGEE"),
}
# If a record states one of these keywords, it must have one of these values to suit SGP4.
_CONVENTIONS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}
USED = {
    *KEYWORDS,
    *_CONVENTIONS,
    *ALIASES,
    *chain(*ALIASES.values()),
    "EPHEMERIS_TYPE",
    "CREATION_DATE",
}
"""Every keyword that is read. The others are dropped at once, to save memory."""
_WITH_UNITS = {
    spelling
    for name in KEYWORDS
    if name not in _OPTIONAL
    for spelling in (name, *ALIASES.get(name, ()))
}
_OTHER_UNIT = re.compile(r"(?i)(?<![a-z])(rad|radians?|deg/\w+|rev/(s|min|h)\w*|TAI|TT|GPS)\b")
_BY_LETTERS = {name.replace("_", ""): name for name in USED}
# Alpha-5 writes catalogue numbers from 100,000 with a leading letter. It skips I and O, which look
# like digits.
_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"


class Record(NamedTuple):
    """One element set as it was read from a file, before its values are validated.

    `where` is its place in the file, such as "line 3", and `values` are keyed by OMM keyword.
    `fault` says why it cannot be used, if the reader already knows.
    """

    where: str
    values: dict[str, Any]
    fault: str = ""


@lru_cache(maxsize=1024)
def keyword(text: str) -> str:
    """Return a heading spelt as an OMM keyword, such as MEAN_MOTION for "Mean motion (rev/day)".

    Other styles, such as "meanMotion", are recognised too.
    """
    name = "_".join(re.sub(r"[(\[].*", "", text).upper().replace("-", " ").split())
    return _BY_LETTERS.get(name.replace("_", "").replace("*", "STAR"), name)


def check_unit(name: str, label: str) -> None:
    """Raise ScenarioError if the text beside an element states a unit that is not the OMM's."""
    if name in _WITH_UNITS and (unit := _OTHER_UNIT.search(label)):
        raise ScenarioError(
            f"{name} is in {quoted(unit[0])}. Give angles in degrees, the mean motion in "
            "revolutions a day and the epoch in UTC."
        )


def _with_aliases(values: dict[str, Any]) -> dict[str, Any]:
    """Fill each missing keyword from its aliases, in place, and return `values`."""
    for name, aliases in ALIASES.items():
        if is_blank(values.get(name)):
            value = next(
                (values[alias] for alias in aliases if not is_blank(values.get(alias))), None
            )
            # A TLE's name line may start with its number, 0.
            values[name] = re.sub(r"^0\s", "", value) if isinstance(value, str) else value
    return values


def record_of(where: str, pairs: Iterable[tuple[str, Any]]) -> Record:
    """Return a record of the (keyword, value) pairs, leaving out keywords that are not used.

    The record has a fault if one of `KEYWORDS` is given twice with different values.
    """
    values: dict[str, Any] = {}
    for name, value in pairs:
        if values.get(name, value) is not value and name in KEYWORDS and values[name] != value:
            return Record(where, values, f"it gives {name} twice, with different values")
        if name in USED:
            values[name] = value
    return Record(where, _with_aliases(values))


def designator(raw: object) -> str:
    """Return an international designator in the form 1998-067A, or "" if `raw` is not one.

    The forms 1998-067-A and a TLE's 98067A are accepted too.
    """
    match = re.fullmatch(r"(\d\d)?(\d\d)-?(\d{3})-?([A-Z]{1,3})", "".join(str(raw).upper().split()))
    if match is None:
        return ""
    century = match[1] or ("20" if match[2] < "57" else "19")
    return f"{century}{match[2]}-{match[3]}{match[4]}"


def catalogue_number(raw: object) -> int | None:
    """Return the catalogue number in `raw`, or None if it is not one.

    It may be written as digits, in Alpha-5, or as a spreadsheet's 25,544 or 25544.0.
    """
    text = str(raw).strip().upper().removeprefix("+")
    if re.fullmatch(f"[{_ALPHA_5}][0-9]{{4}}", text):
        return (10 + _ALPHA_5.index(text[0])) * 10_000 + int(text[1:])
    text = re.sub(r"[.,]0{1,2}$", "", text)
    if re.fullmatch(r"[0-9]{1,9}|[0-9]{1,3}([\s.,'][0-9]{3}){1,2}", text):
        return int(re.sub(r"\D", "", text))
    return None


def name_or_blank(text: str) -> str:
    """Return a tidied name of up to 60 characters, or "" for a placeholder such as UNKNOWN."""
    text = " ".join(text.split())
    return "" if re.fullmatch(r"unknown|none|null|n/?a|tb[ad]|[-?0]*", text.lower()) else text[:60]


def identifier(text: str) -> str:
    """Return an OBJECT_ID in a standard spelling, be it a designator, a number or other text."""
    return designator(text) or name_or_blank(str(catalogue_number(text) or text).upper())


def issued_s(raw: object) -> float | None:
    """Return a CREATION_DATE in seconds since 1970, or None if it cannot be read.

    The date is only used to choose between two versions of an orbit, so a faulty one is no reason
    to refuse a file.
    """
    try:
        return read_time(raw).timestamp()
    except ValueError:
        return None


def is_blank(value: object) -> bool:
    """Return whether a value is None or a string of nothing but white space."""
    return value is None or (isinstance(value, str) and not value.strip())


def element_set(record: Record) -> ElementSet:
    """Return the validated element set of a record. Raises ValueError with the cause.

    First the record's frame, time system and theory are checked to be those of SGP4. Next the
    required keywords are checked to be present. Finally `ElementSet` validates the values, and its
    first error is reported under the OMM keyword.
    """
    values = record.values
    if record.fault:
        raise ValueError(record.fault)
    for name, allowed in _CONVENTIONS.items():
        if not is_blank(values.get(name)) and str(values[name]).strip().upper() not in allowed:
            raise ValueError(f"{name} is {quoted(values[name])}, but only {allowed[0]} can be used")
    if str(values.get("EPHEMERIS_TYPE")).strip() == "4":
        raise ValueError("these are SGP4-XP elements, which SGP4 cannot propagate")
    given = {name: values[name] for name in KEYWORDS if not is_blank(values.get(name))}
    if missing := [name for name in KEYWORDS if name not in given and name not in _OPTIONAL]:
        raise ValueError(f"it has no {', '.join(missing)}")
    if "NORAD_CAT_ID" in given:
        number = catalogue_number(given["NORAD_CAT_ID"])
        if number is None:
            raise ValueError(
                f"NORAD_CAT_ID: {quoted(given['NORAD_CAT_ID'])} is no catalogue number"
            )
        given["NORAD_CAT_ID"] = number
    given["OBJECT_NAME"] = " ".join(str(given.get("OBJECT_NAME", "")).split())[:60]
    try:
        return ElementSet(**{KEYWORDS[name]: value for name, value in given.items()})
    except ValidationError as error:
        detail = error.errors()[0]
        name = next(name for name, key in KEYWORDS.items() if key == detail["loc"][0])
        cause = str(detail.get("ctx", {}).get("error", detail["msg"]))
        raise ValueError(f"{name}: {cause.rstrip('.')}") from None
