"""Recognising units as engineers spell them, and converting a value to its input's unit.

The Pint library does most conversions. This module handles the spellings that Pint does not know or
would misread.
"""

import math
import re
import unicodedata
from functools import cache
from typing import Any, NamedTuple

from engine.scenario.errors import quoted

_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-"))
_UNIT_WORD = r"[A-Za-zμΩ°%_]+(?:\*\*-?\d(?:\.5)?)?"
_UNIT = re.compile(rf"{_UNIT_WORD}(?:[ */]{_UNIT_WORD}){{0,3}}")
# These units are accepted in any letter case. mW is not among them, because MW is a megawatt.
_ANY_CASE = {
    unit.lower(): unit
    for unit in (
        *("Hz", "kHz", "MHz", "GHz", "THz", "W", "kW", "dBm", "dBW", "dB", "km", "cm", "nm"),
        *("urad", "mrad", "deg", "ohm", "V", "arcsec", "cc", "kg"),
    )
}
_SPELLINGS = {
    **{"mw": "mW", "uw": "uW", "μw": "uW", "Å": "angstrom"},
    **{"MM": "mm", "kms": "km", "cms": "cm"},
}
# Word processors and phones turn the straight marks into curly ones.
_PRIMES = str.maketrans({**dict.fromkeys("’‘′", "'"), **dict.fromkeys("”“", "''"), '"': "''"})
_MARKS_OF_ANGLE, _MARKS_OF_LENGTH = {"'": "arcmin", "''": "arcsec"}, {"'": "foot", "''": "inch"}
_MARKS = {"deg": _MARKS_OF_ANGLE, "µrad": _MARKS_OF_ANGLE, "cm": _MARKS_OF_LENGTH}
_DATA = re.compile(
    r"(?P<prefix>[kmgtp]?)(?P<binary>i?)(?P<size>bits?|bytes?|b)"
    r"(?P<per>ps| ?/ ?\w+| (?:per|a) \w+)?",
    re.IGNORECASE,
)
_MBPS_PER_GB_A_DAY = 8e3 / 86_400
_FACTORS = {"ppm": 1e-6, "k": 1e3, "K": 1e3, "M": 1e6, "million": 1e6}
_YEARS_OR_MONTHS = re.compile(r"(y|yrs?|years?|a)|mos?|mths?|months?")
# Pint's names for two of our units. A CubeSat's 1U is 1000 cm³, and a mission's year is 365 days.
_IN_PINT = {"U": "liter", "years": "common_year"}
# Other spellings of an input's unit, which need no conversion.
_SAME = {
    "ratio": (":1",),
    "dB": ("db",),
    "dB/Hz": ("db/hz", "dbc/hz"),
    "U": ("u",),
    "sfu": ("sfu",),
}


class Usage(NamedTuple):
    """A spelling of a unit that means one thing to a space engineer and another to Pint.

    `unit` is Pint's name for what the engineer means, and `meant` is that in words for the user.
    """

    unit: str
    meant: str


_MIL = Usage("mrad", "milliradians")
_KNOT = Usage("knot", "knots")
_ANGLES = {"mil": _MIL, "mils": _MIL}
# These are keyed by the input's unit, and then by the typed spelling in lower case.
_USAGES = {
    "deg": _ANGLES,
    "µrad": _ANGLES,
    "km": {"nm": Usage("nmi", "nautical miles")},
    "m/s": {"nm/h": _KNOT, "nm/hr": _KNOT},
    "h": {"hs": Usage("hour", "hours"), "ds": Usage("day", "days")},
}


def tidy(text: str) -> str:
    """Return the text with plain characters and dashes, single spaces, and ^ for superscripts."""
    # NFKC would turn 10² into 102, and º into o.
    raised = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda match: f"^{match[0]}", text.replace("º", "°"))
    return " ".join(unicodedata.normalize("NFKC", raised).translate(_DASHES).split())


def with_plain_primes(text: str) -> str:
    """Return the text with ' for each kind of prime or apostrophe, and '' for each double one."""
    return text.translate(_PRIMES)


def usage_of(given: str, unit: str) -> Usage | None:
    """Return the special meaning of the typed unit `given` for an input in `unit`, or None."""
    # Only here does the letter case matter, since MHz must stay megahertz.
    if unit == "Hz" and given in ("mHz", "mhz"):
        return Usage("millihertz", "millihertz")
    return _USAGES.get(unit, {}).get(re.sub(r" ?/ ?", "/", given.lower()))


def convert(value: float, given: str, unit: str, text: str) -> float:
    """Return `value` converted from the typed unit `given` to the input's `unit`.

    First come the cases that Pint does not handle: ratios, percentages, multipliers, months and
    amounts of data. Next Pint parses both units. Finally it converts the value, if the units are of
    the same kind. Otherwise ValueError is raised, with a message that quotes the user's `text`.
    """
    lower = given.lower().replace(" ", "")
    if unit == "ratio" and lower == "db":
        return float(10 ** (value / 10))
    if unit == "" and lower in ("%", "percent"):
        return value / 100
    if unit == "dB" and lower in ("%", "percent") and 0 < value < 100:
        lost_db, passed_db = (-10 * math.log10(share / 100) for share in (100 - value, value))
        raise ValueError(
            f"{quoted(text)} is not in dB: write {lost_db:.3g} dB if {value:g}% of the light is "
            f"lost, or {passed_db:.3g} dB if {value:g}% of it passes"
        )
    if unit == "" and given in _FACTORS:
        return value * _FACTORS[given]
    if unit in ("GB", "GB/day"):
        return value * _gigabytes(given, unit, text)
    if unit == "Mbit/s":
        return value * _gigabytes(given, unit, text) * _MBPS_PER_GB_A_DAY
    if unit == "years" and (calendar := _YEARS_OR_MONTHS.fullmatch(lower)):
        return value if calendar[1] else value / 12
    if lower in _SAME.get(unit, ()):
        return value
    wanted = f"a value in {unit}" if unit not in ("", "ratio") else "a plain number"
    wrong_kind = ValueError(f"{quoted(text)} has the wrong kind of unit for {wanted}")
    if unit in ("", "ratio", "dB", "dB/Hz"):
        raise wrong_kind
    registry = _registry()
    target = _pint_unit(_IN_PINT.get(unit) or tidy(unit))
    named = _MARKS.get(unit, _MARKS_OF_ANGLE).get(with_plain_primes(given), given)
    source = _pint_unit(named) or _unit_in_words(named)
    if source is None:
        raise ValueError(f"{quoted(text)} has an unknown unit, {quoted(given)}")
    try:
        # Pint counts angles as dimensionless; their root unit, the radian, tells them apart.
        if registry.get_root_units(source)[1] == registry.get_root_units(target)[1]:
            import numpy as np

            with np.errstate(over="ignore"):
                return float(registry.Quantity(value, source).to(target).magnitude)
    except (TypeError, AttributeError):  # pint's errors for mixed logarithmic units
        pass
    raise wrong_kind


def _gigabytes(given: str, unit: str, text: str) -> float:
    """Return the gigabytes in the data unit `given`, which for a rate are those of a day.

    A rate that names no time is taken to have that of `unit`. Pint would read Gb as gilberts.
    """
    match = _DATA.fullmatch(given)
    if match is None or (match["per"] and unit == "GB"):
        raise ValueError(f"{quoted(text)} has the wrong kind of unit for a value in {unit}")
    typed_per = match["per"] or ("ps" if unit == "Mbit/s" else "day")
    per = "s" if typed_per == "ps" else re.sub(r"^ ?(/|per|a) ?", "", typed_per)
    if match["size"] == "b" and per != "s":
        raise ValueError(f"{quoted(text)} could be bits or bytes: write GB or Gbit")
    power = "kmgtp".find(match["prefix"].lower()) + 1 if match["prefix"] else 0
    in_bytes = match["size"] == "B" or match["size"].lower().startswith("byte")
    gigabytes = (1024 if match["binary"] else 1000) ** power / (1e9 if in_bytes else 8e9)
    return float(gigabytes / convert(1, per.lower(), "day", text))


def _pint_unit(text: str) -> Any:
    """Return Pint's unit for a typed spelling, or None if it is not recognised."""
    text = _SPELLINGS.get(text) or _ANY_CASE.get(text.lower()) or text
    text = re.sub(r"(?i)√ ?\(?Hz\)?|(?:sqrt|rt) ?\(?Hz\)?|Hz\^\(?1[/⁄]2\)?", "Hz^0.5", text)
    text = re.sub(r" ?/ ?", "/", text).replace("·", "*")
    text = re.sub(r"(?<=[A-Za-z])(?=-?\d)", "^", text).replace("^", "**")
    if not _UNIT.fullmatch(text):
        return None
    try:
        return _registry().parse_units(text)
    except Exception:  # pint lets KeyError and others escape for odd text, such as dB0
        return None


def _unit_in_words(text: str) -> Any:
    """Return Pint's unit for a full name in any letter case, such as Watt or OHMS, or else None.

    A name with a prefix symbol, such as MWatt, is refused, since lower case would change it.
    """
    unit = _pint_unit(text.lower()) if len(text) > 3 else None
    return unit if unit is not None and str(unit)[:2] == text[:2].lower() else None


@cache
def _registry() -> Any:
    # Pint takes half a second to load, so only a value with a unit pays for it.
    from pint import UnitRegistry

    return UnitRegistry()
