"""Reading a latitude or a longitude as people write it, such as 78.23N or 15°24'E."""

import re

from engine.scenario.errors import quoted
from engine.scenario.units import tidy, with_plain_primes

_MAX_LENGTH = 80
_POINTS = "north|south|east|west|[nsew]"
# The letter must stand apart from other letters, or the s of "degrees" would be read as south.
_WITH_HEMISPHERE = re.compile(
    rf"(?:(?P<before>{_POINTS})(?![a-z])\.?)? ?(?P<angle>.*?) ?"
    rf"(?:(?<![a-z])(?P<after>{_POINTS})\.?)?"
)
_DECIMAL = r"\d{1,2}(?:[.,]\d+)?"
# Only the last part may have decimals. Its mark may be left out, as in 15°24 or 15 24 30.
_SEXAGESIMAL = re.compile(
    r"(?P<sign>[+-]?) ?(?P<degrees>\d{1,3})(?: ?(?:°|deg|:) ?| )"
    rf"(?:(?P<minutes>\d{{1,2}})(?: ?[':] ?| )(?P<seconds>{_DECIMAL}) ?(?:'')?"
    rf"|(?P<last_minutes>{_DECIMAL}) ?'?)"
)
# As in 48d05m12s. There a small s stands for seconds, and only a capital one for south.
_LETTERED = re.compile(r"(\d)d ?([\d.,]+)m(?: ?([\d.,]+)s)?")


def _in_degrees(angle: str, raw: str) -> str:
    """Return degrees, minutes and seconds as a decimal number, and any other text as it is."""
    if (parts := _SEXAGESIMAL.fullmatch(angle)) is None:
        return angle
    minutes, seconds = (
        float(part.replace(",", "."))
        for part in (parts["minutes"] or parts["last_minutes"], parts["seconds"] or "0")
    )
    if max(minutes, seconds) >= 60:
        raise ValueError(f"{quoted(raw)} has 60 or more minutes or seconds of arc")
    return f"{parts['sign']}{int(parts['degrees']) + minutes / 60 + seconds / 3600:.7f}"


def signed_angle(raw: str, hemispheres: tuple[str, str]) -> str:
    """Return a coordinate as an ordinary signed number, which may still carry a unit.

    `hemispheres` names the positive one and then the negative one. Raises ValueError with the cause
    if the text names another, or gives its direction twice.
    """
    # Some keyboards have a ring or an accent where the degree sign and the prime are wanted.
    text = with_plain_primes(tidy(raw.replace("˚", "°").replace("´", "'")))
    text = _LETTERED.sub(r"\1°\2'\3", text[: _MAX_LENGTH + 1]).lower()
    if len(text) > _MAX_LENGTH or (match := _WITH_HEMISPHERE.fullmatch(text)) is None:
        return raw
    angle, named = _in_degrees(match["angle"], raw), match["before"] or match["after"]
    if not named:
        return raw if angle == text else angle
    positive, negative = hemispheres
    if match["before"] and match["after"]:
        raise ValueError(f"{quoted(raw)} names two directions, and this is one coordinate")
    if named[0] not in (positive[0], negative[0]):
        raise ValueError(
            f"{quoted(raw)} is neither {positive} nor {negative}, so the latitude and the "
            "longitude may be the wrong way round"
        )
    if angle.startswith(("+", "-")):
        raise ValueError(f"{quoted(raw)} has both a sign and a direction: write only one of them")
    return f"-{angle}" if named[0] == negative[0] else angle
