"""Numbers as people type them, with or without a unit."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

from engine.scenario.errors import quoted
from engine.scenario.units import convert, tidy, usage_of

_MAX_LENGTH = 80
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?\d(?:[\d.,_]|['’](?=\d)| (?=\d{3}(?!\d)))*)"
    r"(?: ?(?:[eE]|[x×*·] ?10\^)(?P<exponent>[+-]?\d{1,4}))? ?(?P<unit>.*)",
    re.ASCII,
)
# 10^-4, with no factor before it.
_BARE_POWER = re.compile(r"^([+-]? ?)(?=10\^)")
# 1/2, or 1 in 10^4.
_FRACTION = re.compile(
    r"^(\d{1,6})(?: ?/ ?| in )(10\^\d\d?|[1-9]\d{0,11}(?:[, ]\d{3}){0,3})(?![\d.,/^e])"
)
# One mark before three digits and no exponent, as in 1,550 or 500.000.
_TWO_WAYS = re.compile(
    r"(\s*[+−-]? ?[1-9]\d{0,2})[.,](\d{3})(?![.,_'’]?\d| ?[eEx×*·] ?[+−-]?\d)(.*)"
)


class Number(NamedTuple):
    value: float
    remark: str = ""
    """How a unit with two meanings was taken."""


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(value).removesuffix(".0").replace("e+", "e")


def read_number(raw: object, unit: str = "") -> float:
    """A finite number in `unit`; raises ValueError with the cause."""
    return meanings(raw, unit)[0].value


def meanings(raw: object, unit: str) -> list[Number]:
    """What `raw` may mean in `unit`, the likeliest first; raises ValueError with the cause."""
    if isinstance(raw, bool) or not (isinstance(raw, str) or hasattr(raw, "__float__")):
        raise ValueError(f"{quoted(raw)} is not a number")
    try:
        found = _read_text(raw, unit) if isinstance(raw, str) else [Number(float(raw))]
    except OverflowError:
        found = [Number(math.inf)]
    except TypeError:
        raise ValueError(f"{quoted(raw)} is not one number") from None
    if not math.isfinite(found[0].value):
        finite = "finite " * math.isinf(found[0].value)
        raise ValueError(f"{quoted(raw)} is not a {finite}number")
    return [Number(value + 0.0, remark) for value, remark in found]  # −0 becomes 0


def spellings(raw: object) -> list[str]:
    """A number whose mark may stand for thousands or for decimals, written each way in turn.

    The list is empty for any other number.
    """
    match = _TWO_WAYS.fullmatch(raw) if isinstance(raw, str) else None
    if match is None:
        return []
    before, after, rest = match.groups()
    decimals = f".{after}".rstrip("0").rstrip(".")
    return [f"{before}{after}{rest}", f"{before}{decimals}{rest}"]


def _quotient_text(fraction: re.Match[str]) -> str:
    divisor = re.sub("[, ]", "", fraction[2]).replace("10^", "1e")
    return repr(int(fraction[1]) / float(divisor))


def _in_one_notation(text: str) -> str:
    """With a power of ten written as 1x10^-4, and a fraction as its value."""
    text = re.sub(r"10(?:\^|\*\*)(?:[({]([+-]?\d+)[)}])?", r"10^\1", text)
    return _BARE_POWER.sub(r"\g<1>1x", _FRACTION.sub(_quotient_text, text))


def _read_text(text: str, unit: str) -> list[Number]:
    if not text.strip():
        raise ValueError("a value is needed")
    tidied = _in_one_notation(tidy(text[: _MAX_LENGTH + 1]))
    match = _NUMBER.fullmatch(tidied) if len(text) <= _MAX_LENGTH else None
    if match is None or re.match(r"[\d.,^+-]", match["unit"]):
        raise ValueError(f"{quoted(text)} is not a number")
    digits, given = _plain_digits(match["digits"], text), match["unit"]
    value = float(f"{match['sign']}{digits}e{match['exponent'] or 0}")
    if not given or given == tidy(unit):
        return [Number(value)]

    def converted(source: str) -> float:
        # Converting leaves dust in the last digits: 200 mW should be exactly 0.2 W.
        return float(f"{convert(value, source, unit, text):.14g}")

    usage = usage_of(given, unit)
    if usage is None:
        return [Number(converted(given))]
    found = [Number(converted(usage.unit), f"{given} as {usage.meant}")]
    # A file of an earlier release must open, even if its value fits only as pint reads it.
    with suppress(ValueError):
        remark = f"{given} as {usage.literal}, since in {usage.meant} it is out of range"
        found.append(Number(converted(given), remark))
    return found


def _plain_digits(digits: str, text: str) -> str:
    digits = re.sub(r"[ _'’](?=\d{3})", "", digits)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise ValueError(
            f"{quoted(text)} is ambiguous, since the comma may mark thousands or decimals: "
            f"write {' or '.join(spellings(digits))}"
        )
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    for group, point in (",.", ".,"):
        if re.fullmatch(rf"[1-9]\d{{0,2}}([{group}]\d{{3}})+([{point}]\d*)?", digits):
            return digits.replace(group, "").replace(point, ".")
    raise ValueError(f"{quoted(text)} is not a number")
