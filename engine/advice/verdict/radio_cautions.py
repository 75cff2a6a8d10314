"""The cautions on a mission with a radio, when one of its two links ends or is never up."""

from collections.abc import Iterator, Sequence

from engine.advice.notices.notice import Notice
from engine.advice.verdict.mission_text import names_text
from engine.mission.data.cubesat_totals import CubeSatTotals
from engine.mission.orbits.ephemeris import farthest_latitude_deg
from engine.mission.studies.gaps import contact_lost_by_s
from engine.mission.studies.outlook_result import (
    Outlook,
    has_lasting_radio,
    is_cut_off,
)
from engine.numerics.arrays import Array
from engine.scenario.labels import day_text
from engine.scenario.scenario import Scenario

OPTICAL_DOWN_CODE = "optical_link_down"
RADIO_DOWN_CODE = "radio_link_down"


def _how_lost(spans_s: Array, flown_s: float) -> str:
    """Return the end of a sentence on a link that does not keep contact."""
    if not len(spans_s):
        return "is never up"
    ends_s = spans_s[spans_s[:, 0] < (contact_lost_by_s(spans_s, flown_s) or flown_s), 1]
    if not len(ends_s):
        return f"is not up until {day_text(spans_s[0, 0])}"
    return f"is lost after {day_text(ends_s[-1])}"


def _latitude_text(scenario: Scenario) -> Iterator[str]:
    """Yield how far the orbit goes from the equator, if every station lies further than that."""
    if (farthest_deg := farthest_latitude_deg(scenario)) is None:
        return
    nearest_deg = min(abs(station.latitude_deg) for station in scenario.radio.stations)
    if nearest_deg > farthest_deg:
        yield (
            f"The orbit reaches {farthest_deg:.0f}° of latitude, and no station is nearer the "
            f"equator than {nearest_deg:.0f}°."
        )


def _never_up_text(scenario: Scenario) -> str:
    """Return why the radio is never up, and what to change."""
    if not (radio := scenario.radio).is_to_ground:
        return "The radio is never up, because the two satellites are never in sight of each other."
    fact = (
        "The radio is never up, because no station ever sees the CubeSat "
        f"{radio.min_elevation_deg:g}° above its horizon."
    )
    return " ".join(
        (fact, *_latitude_text(scenario), "Choose a station that the orbit passes over.")
    )


def _whose(cubesats: Sequence[CubeSatTotals], outlook: Outlook, word: str) -> str:
    """Return the words that name some CubeSats of a fleet, or nothing if there is only one."""
    return f" {word} {names_text([one.name for one in cubesats])}" if outlook.cubesats[1:] else ""


def radio_cautions(scenario: Scenario, outlook: Outlook) -> Iterator[Notice]:
    """Yield a caution for each of the two links that does not last. With no radio there is none."""
    if outlook.radio is None:
        return
    if relying := [one for one in outlook.cubesats if is_cut_off(one) and has_lasting_radio(one)]:
        how = "does not last" if relying[1:] else _how_lost(relying[0].windows_s, outlook.flown_s)
        if not outlook.window_count:
            how = "is never up"
        link = f"The optical link{_whose(relying, outlook, 'to')}"
        yield Notice(OPTICAL_DOWN_CODE, f"{link} {how}, so the mission depends on the radio.")
    if not outlook.radio.contact_s:
        yield Notice(RADIO_DOWN_CODE, _never_up_text(scenario))
    elif silent := [one for one in outlook.cubesats if not has_lasting_radio(one)]:
        how = "does not last"
        if not silent[1:] and (radio_mbps := silent[0].radio_mbps):
            how = _how_lost(radio_mbps.spans_s(), outlook.flown_s)
        yield Notice(RADIO_DOWN_CODE, f"The radio link{_whose(silent, outlook, 'from')} {how}.")
