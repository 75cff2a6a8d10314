"""Numbers as people type them, with or without a unit."""

import math
import re
import unicodedata
from functools import cache
from typing import Any

from engine.scenario.errors import quoted

_MAX_LENGTH = 80
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-"))
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?\d(?:[\d.,_'’]| (?=\d{3}(?!\d)))*)"
    r"(?: ?(?:[eE]|[x×*·] ?10\^)(?P<exponent>[+-]?\d{1,4}))? ?(?P<unit>.*)",
    re.ASCII,
)
_UNIT_WORD = r"[A-Za-zμΩ°%_]+(?:\*\*-?\d(?:\.5)?)?"
_UNIT = re.compile(rf"{_UNIT_WORD}(?:[ */]{_UNIT_WORD}){{0,3}}")
# Spellings whose letter case cannot mislead. 'MW' is not among them: it is a megawatt.
_ANY_CASE = {
    unit.lower(): unit
    for unit in "Hz kHz MHz GHz THz W kW dBm dBW dB km cm nm urad mrad deg ohm V arcsec".split()  # noqa: SIM905
}
_SPELLINGS = {"mw": "mW", "uw": "uW", "μw": "uW", '"': "arcsec", "′′": "arcsec", "′": "arcmin"}


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(value).removesuffix(".0").replace("e+", "e")


def read_number(raw: object, unit: str = "") -> float:
    """A finite number in `unit`; raises ValueError with the cause."""
    if isinstance(raw, bool) or not (isinstance(raw, str) or hasattr(raw, "__float__")):
        raise ValueError(f"{quoted(raw)} is not a number")
    try:
        value = _read_text(raw, unit) if isinstance(raw, str) else float(raw)
    except OverflowError:
        value = math.inf
    except TypeError:
        raise ValueError(f"{quoted(raw)} is not one number") from None
    if not math.isfinite(value):
        raise ValueError(f"{quoted(raw)} is not a finite number")
    return value + 0.0  # −0 becomes 0


def _tidy(text: str) -> str:
    # NFKC would turn 10² into 102, and º into o.
    raised = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda match: f"^{match[0]}", text.replace("º", "°"))
    return " ".join(unicodedata.normalize("NFKC", raised).translate(_DASHES).split())


def _read_text(text: str, unit: str) -> float:
    if not text.strip():
        raise ValueError("a value is needed")
    match = _NUMBER.fullmatch(_tidy(text)) if len(text) <= _MAX_LENGTH else None
    if match is None or re.match(r"[\d.,^+-]", match["unit"]):
        raise ValueError(f"{quoted(text)} is not a number")
    digits = _plain_digits(match["digits"], text)
    value = float(f"{match['sign']}{digits}e{match['exponent'] or 0}")
    if not match["unit"] or match["unit"] == _tidy(unit):
        return value
    # Converting leaves dust in the last digits: 200 mW should be exactly 0.2 W.
    return float(f"{_convert(value, match['unit'], unit, text):.14g}")


def _plain_digits(digits: str, text: str) -> str:
    digits = re.sub(r"[ _'’](?=\d{3})", "", digits)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise ValueError(
            f"{quoted(text)} is ambiguous, since the comma may mark thousands or decimals: "
            f"write {digits.replace(',', '')} or {digits.replace(',', '.')}"
        )
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    for group, point in (",.", ".,"):
        if re.fullmatch(rf"[1-9]\d{{0,2}}([{group}]\d{{3}})+([{point}]\d*)?", digits):
            return digits.replace(group, "").replace(point, ".")
    raise ValueError(f"{quoted(text)} is not a number")


def _convert(value: float, given: str, unit: str, text: str) -> float:
    lower = given.lower().replace(" ", "")
    if unit == "ratio" and lower == "db":
        return float(10 ** (value / 10))
    if unit == "" and lower in ("%", "percent"):
        return value / 100
    same = {"ratio": (":1",), "dB": ("db",), "dB/Hz": ("db/hz", "dbc/hz"), "U": ("u",)}
    if lower in same.get(unit, ()):
        return value
    wanted = f"a value in {unit}" if unit not in ("", "ratio") else "a plain number"
    wrong_kind = ValueError(f"{quoted(text)} has the wrong kind of unit for {wanted}")
    if unit in ("", *same):
        raise wrong_kind
    registry = _registry()
    source, target = _pint_unit(given), _pint_unit(_tidy(unit))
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


def _pint_unit(text: str) -> Any:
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


@cache
def _registry() -> Any:
    # Pint takes half a second to load, so only a value with a unit pays for it.
    from pint import UnitRegistry

    return UnitRegistry()
