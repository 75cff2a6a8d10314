"""What every format's reader produces: one object's values under their OMM keywords."""

import re
from typing import Any, NamedTuple

from pydantic import ValidationError

from engine.scenario.errors import quoted
from engine.scenario.mission_settings import ElementSet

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
_OPTIONAL = ("OBJECT_NAME", "NORAD_CAT_ID")
_CONVENTIONS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}
# Alpha-5 skips I and O, which look like digits.
_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"


class Record(NamedTuple):
    where: str
    values: dict[str, Any]
    fault: str = ""


def keyword(text: object) -> str:
    return "_".join(str(text).upper().replace("-", " ").split())


def catalogue_number(raw: object) -> int | None:
    """From digits, Alpha-5, or a spreadsheet's 25,544 or 25544.0."""
    text = str(raw).strip().upper()
    if re.fullmatch(f"[{_ALPHA_5}][0-9]{{4}}", text):
        return (10 + _ALPHA_5.index(text[0])) * 10_000 + int(text[1:])
    text = re.sub(r"[.,]0{1,2}$", "", text)
    if re.fullmatch(r"[0-9]{1,9}|[0-9]{1,3}([\s.,'][0-9]{3}){1,2}", text):
        return int(re.sub(r"\D", "", text))
    return None


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def element_set(record: Record) -> ElementSet:
    """Raises ValueError with the cause."""
    values = record.values
    if record.fault:
        raise ValueError(record.fault)
    for name, allowed in _CONVENTIONS.items():
        if not _is_blank(values.get(name)) and str(values[name]).strip().upper() not in allowed:
            raise ValueError(f"{name} is {quoted(values[name])}, but only {allowed[0]} can be used")
    if str(values.get("EPHEMERIS_TYPE")).strip() == "4":
        raise ValueError("these are SGP4-XP elements, which SGP4 cannot propagate")
    given = {name: values[name] for name in KEYWORDS if not _is_blank(values.get(name))}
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
