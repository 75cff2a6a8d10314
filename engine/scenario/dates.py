"""Parsing dates and times in the many forms that people type. A time with no zone is UTC."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

from engine.scenario.errors import quoted
from engine.scenario.numbers import read_number

FIRST_YEAR, LAST_YEAR = 1957, 2199
_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})(?!\d)")
# A date with a fraction of a day, such as 2026-04-10.75. The compact forms 20260410.1230 and
# 20260410.123000 are excluded, because their last digits are a time of day.
_PART_OF_DAY = re.compile(
    r"(\d{4}[/ -](?:\d\d?|[a-z]{3,9}\.?)[/ -]\d\d?|\d{8}(?!\.(?:\d{4}|\d{6})(?!\d)))"
    r"\.(\d+)(?: ?(?:z|utc|gmt))?"
    r"|(\d\d?)\.(\d+)( [a-z]{3,9}\.? \d{4}(?: utc)?)",
    re.IGNORECASE,
)
# A time after a date that has a dot for its colon, such as 14.30.
_DOTTED_CLOCK = re.compile(r"(?<=\d )(\d\d?)\.([0-5]\d)(?=$| ?[Z+−-]| UTC)")
# A time that ends in a fraction of an hour or a minute, such as T14.5 or T14:30.5.
_PART_OF_CLOCK = re.compile(r"(.*\d[Tt ]\d\d(:\d\d)?)[.,](\d+)(| ?[Z+−-].*| UTC)")
_TIME_OF_DAY = re.compile(
    r"(?P<hours>\d\d?)(?:(?: ?[:h] ?|(?<=\d\d)|\.(?=\d\d ?[ap]))(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:\.\d{1,9})?))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|h)?",
    re.IGNORECASE | re.ASCII,
)
# A time of day whose point may stand for a colon, such as 22.30.
_DOTTED_TIME_OF_DAY = re.compile(r"(\d\d?)[.,](?!00)([0-5]\d) ?(?:h|hrs?|hours?)?", re.IGNORECASE)
_NODE = re.compile(
    r"\(?(?<![a-z])(?:m?lt([ad])n|(asc|desc)ending(?: node)?)(?![a-z])\)?:?", re.IGNORECASE
)
_MONTH = re.compile(r"([a-z]{3,9})\.?[ ,-]+(\d{4})|(\d{4})-(\d\d)", re.IGNORECASE)
_LEAP_SECOND = re.compile(r"(?<!\d)23:59:60(?!\d)")
_YEAR_LAST = re.compile(r"(?<![\d:./-])(\d{1,2})[/. -](\d{1,2})[/. -](\d{2}|\d{4})(?![\d:])")


def time_text(moment: datetime) -> str:
    """Return a time in ISO 8601 form, with Z for UTC."""
    return moment.isoformat().replace("+00:00", "Z")


def is_leap_second(text: str) -> bool:
    """Return whether the text names a leap second, 23:59:60."""
    return bool(_LEAP_SECOND.search(text))


def clock_text(hours: float) -> str:
    """Return hours since midnight as a time such as 10:30, with its seconds if it has any."""
    minutes, seconds = divmod(round(hours * 3600), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def ascending_node_hours(text: str) -> float:
    """Return the local time of an orbit's ascending node. Raises ValueError with the cause.

    Text such as 10:30 LTDN gives that of the descending node, which is twelve hours away.
    """
    node = _NODE.search(text)
    rest = _NODE.sub("", text, 1).strip()
    if dotted := _DOTTED_TIME_OF_DAY.fullmatch(rest):
        readings = f"{dotted[1]}:{dotted[2]}", clock_text(float(f"{dotted[1]}.{dotted[2]}"))
        raise ValueError(
            f"{quoted(text)} is ambiguous, since it may be a time on the clock or decimal hours: "
            f"write {' or '.join(text.strip().replace(rest, one) for one in readings)}"
        )
    hours = _clock_hours(rest)
    if hours is None and ":" in rest:
        raise ValueError(f"{quoted(text)} is not a time of day such as 10:30 or 10:30 LTDN")
    if hours is None:
        hours = read_number(rest or text, "h")
    is_descending = node and (node[1] or node[2])[0] in "dD"
    return (hours + 12) % 24 if is_descending and 0 <= hours <= 24 else hours


def _clock_hours(raw: str) -> float | None:
    """Return a time of day such as 10:30, 10h30, 1030 or 1:30 pm as hours since midnight.

    The result is None if `raw` is not a time of day. Raises ValueError for a time such as 13 pm.
    """
    match = _TIME_OF_DAY.fullmatch(raw)
    if not match or not (match["minutes"] or match["half"]):
        return None
    hours = int(match["hours"])
    if match["half"]:
        if not 1 <= hours <= 12:
            raise ValueError(f"{quoted(raw)} is not a time on a 12-hour clock")
        hours %= 12
        if match["half"].lower() == "p":
            hours += 12
    return hours + int(match["minutes"] or 0) / 60 + float(match["seconds"] or 0) / 3600


def read_time(raw: object) -> datetime:
    """Return a datetime, a date or text as a datetime in UTC. Raises ValueError with the cause."""
    if isinstance(raw, datetime):
        moment = raw
    elif isinstance(raw, date):
        moment = datetime(raw.year, raw.month, raw.day)
    elif isinstance(raw, str) and len(raw) <= 80:
        moment = _read_text(" ".join(raw.split()))
    else:
        raise ValueError(f"{quoted(raw)} is not a date")
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError(f"{quoted(raw)} is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def read_time_or_month(text: str) -> datetime:
    """Return a time as `read_time` does, or the start of a month such as May 2028 or 2028-05."""
    if month := _MONTH.fullmatch(text.strip()):
        with suppress(ValueError):
            return read_time(f"1 {month[1]} {month[2]}" if month[1] else f"{month[0]}-01")
    return read_time(text)


def _read_text(text: str) -> datetime:
    """Return the time that the text gives.

    First the forms that Python would misread are rewritten, and any leap second or fraction is set
    aside. Next the text is parsed as ISO 8601, or by `_read_loosely` if that fails. Finally the
    part that was set aside is added back.
    """
    # STK, like Fortran, pads the fields of a time with spaces: 0: 3: 7.5.
    text = re.sub(r"(?<=\d:) (?=\d(?!\d))", "0", text)
    if match := _DAY_OF_YEAR.match(text):
        year = min(max(int(match[1]), 2), 9000)
        day = date(year, 1, 1) + timedelta(days=int(match[2]) - 1)
        if day.year == year:
            text = day.isoformat() + text[match.end() :]
    # In a URL typed by hand, the + of an offset arrives as a space.
    text = re.sub(r"(T[\d:.]+) (\d\d:?\d\d)$", r"\1+\2", text)
    # A leap second is read as the first second of the next day.
    text, leaps = _LEAP_SECOND.subn("23:59:59", text)
    text, fraction = _without_fraction(_DOTTED_CLOCK.sub(r"\1:\2", text))
    fraction += timedelta(seconds=leaps)
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = _read_loosely(text)
    return moment + fraction if moment.year <= LAST_YEAR else moment


def _without_fraction(text: str) -> tuple[str, timedelta]:
    """Return the text without its fraction of a day, hour or minute, and that fraction's duration.

    Python's parsers would misread such a fraction, or drop it.
    """
    if match := _PART_OF_DAY.fullmatch(text):
        day = match[1] or match[3] + match[5]
        return day, timedelta(days=float(f".{match[2] or match[4]}"))
    if match := _PART_OF_CLOCK.fullmatch(text):
        whole = match[1] + ("" if match[2] else ":00") + match[4]
        return whole, timedelta(seconds=float(f".{match[3]}") * (60 if match[2] else 3600))
    return text, timedelta()


def _read_loosely(text: str) -> datetime:
    """Return a time that is not in ISO form, read by dateutil. Ambiguous text is refused."""
    from dateutil.parser import parse

    match = _YEAR_LAST.search(text)
    if match and int(match[1]) != int(match[2]) and max(int(match[1]), int(match[2])) <= 12:
        raise ValueError(f"{quoted(text)} is ambiguous, since day and month could be swapped")
    if not re.search(r"\d{4}", re.sub(r":\d\d[.,]\d+", "", text)):
        raise ValueError(f"{quoted(text)} is not a date with a four-digit year")
    # dateutil reads UTC+2 the POSIX way, as two hours behind.
    plain = re.sub(r"(?i) ?(?:UTC|GMT) ?(?=[+-])", " ", text.replace("−", "-"))
    plain = re.sub(r"(?i)(?<=[\d ])(?:utc|gmt|z)$", " UTC", plain)
    if len(re.findall(r"(?<![\d:+-])\d{1,2}:\d\d", plain)) > 1:
        raise ValueError(f"{quoted(text)} has two times of day; an offset needs its + or −")
    try:
        # Two different defaults expose a missing year, month or day.
        first, second = (
            parse(plain, default=datetime(2000 + n, n, n), tzinfos=_zone) for n in (1, 3)
        )
    except (ValueError, ArithmeticError):
        raise ValueError(f"{quoted(text)} is not a date and time in UTC or an offset") from None
    year_first = re.match(r"\d{4}[/. -](\d{1,2})[/. -]", plain)
    if first != second or (year_first and int(year_first[1]) != first.month):
        raise ValueError(f"{quoted(text)} does not give a year, a month and a day")
    return first


def _zone(name: str | None, offset_s: int | None) -> tzinfo | None:
    """Return the time zone for dateutil to use. A zone name with no known offset is refused."""
    if name and offset_s is None:
        raise ValueError(f"unknown time zone {name}")
    return timezone(timedelta(seconds=offset_s or 0))
