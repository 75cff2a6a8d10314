"""The inputs that put a link on real orbits, and give it data to deliver."""

import math
from datetime import datetime
from typing import Any

from pydantic import Field

from engine.physics.atmosphere import FLUXES_SFU
from engine.physics.sun import DAY_S
from engine.scenario.fields import Affects, Section, choice, integer, number, switch, text, time

MAX_FLEET, MAX_INTERROGATORS = 60, 24
INTERROGATOR_COUNT, DOWNLINK_RATE = "relay.count", "relay.downlink_mbps"
LONGEST_LIFE_YEARS = 10
USUAL_LEAD_KM = 150.0
"""How far ahead the interrogator is put when a formation is offered."""
HOUR_S = 3600.0
_DEGREES_AN_HOUR = 15
YEAR_DAYS = 365
_USUAL_WAIT_DAYS = 30
YEAR_S = YEAR_DAYS * DAY_S
PLACEHOLDERS = (0, 99_999)
"""Catalogue numbers that any object may carry until it has its own."""
_DESIGNED: dict[str, Any] = {"shown_with": "orbit", "only_if": ("contacts.cubesat", False)}
_WITH_DRAG: dict[str, Any] = {"only_if": ("drag.mass_kg", True)}


# fmt: off
class ElementSet(Section):
    """One satellite's SGP4 mean elements."""

    name: str = text("", "Name", 60, "The object's name.")
    catalogue_number: int = integer(0, "Catalogue number", (0, 999_999_999), "0 for none.")
    epoch_utc: datetime = time(..., "Epoch", "When the elements hold.")
    mean_motion_rev_day: float = number(..., "Mean motion", "rev/day", (0.01, 20), "Kozai's.")
    eccentricity: float = number(..., "Eccentricity", "", (0, 0.9999), "Of the mean orbit.")
    inclination_deg: float = number(..., "Inclination", "deg", (0, 180), "To the equator.")
    node_deg: float = number(..., "Ascending node", "deg", (-360, 360), "Its right ascension.")
    perigee_deg: float = number(..., "Argument of perigee", "deg", (-360, 360), "From the node.")
    mean_anomaly_deg: float = number(..., "Mean anomaly", "deg", (-360, 360), "At the epoch.")
    bstar: float = number(0, "B*", "", (-100, 100), "SGP4's drag term, per Earth radius.")
    fit_residual_km: float | None = number(
        None, "Worst residual of the fit", "km", (0, 1e7),
        "For a set that was fitted to an ephemeris. It changes no result.")
    fitted_to: str | None = choice(
        None, "Fitted to",
        {"ephemeris": "An ephemeris", "state": "One state",
         "state_before_manoeuvres": "One state, without its manoeuvres"},
        "What the set was fitted to. This and the next three keys decide its notices.")
    covered_from_utc: datetime | None = time(
        None, "Ephemeris from", "The first moment of the fitted span that the ephemeris covers.")
    covered_until_utc: datetime | None = time(None, "Ephemeris until", "The last such moment.")
    uncovered_h: float = number(
        0, "Gaps in the ephemeris", "h", (0, 8784), "The time between those two with no states.")
    contradicted_utc: datetime | None = time(
        None, "Contradicted from",
        "When the ephemeris first lies over 100 km from this set, which then cannot be used to "
        "study the whole life.")


class Contacts(Section):
    start_utc: datetime | None = time(
        None, "Launch or start (UTC)",
        "The launch, or the date from which real satellites are flown. It decides the Sun's "
        "activity, and so the drag. Enter a date, a month or “now”. By default it is the later "
        "epoch of the element sets, or 2026-03-20T12:00Z if there are none.",
        is_start=True, common=True, shown_with="mission")
    hours: float = number(24, "Span", "h", (0.01, 8784), "The time that is shown in detail.")
    acquisition_s: float = number(
        0, "Time to lock on", "s", (0, 86_400),
        "A constant acquisition time before each window. It comes after any search for the "
        "CubeSat.", common=True, shown_with="acquisition", usual=(0, 30, 60, 120, 300))
    include_sun: bool = switch(
        True, "Real Sun geometry",
        "If this is on, the Sun's glare and Earth's albedo follow the geometry. Otherwise the "
        "scenario's fixed background applies.", shown_with="mission")
    sun_exclusion_deg: float = number(
        5, "Sun exclusion", "deg", (0, 90),
        "No link while the Sun is this close to the interrogator's boresight.",
        usual=(0, 5, 15, 30), shown_with="mission", only_if=("contacts.include_sun", True))
    sun_synchronous: bool = switch(
        False, "Both sun-synchronous",
        "Each orbit takes the inclination at which its node turns once a year, so the planes stay "
        "together. It is not used with element sets.", common=True, **_DESIGNED)
    inclination_deg: float = number(
        51.6, "CubeSat inclination", "deg", (0, 180),
        "The interrogator's inclination is this plus the plane separation. It is not used with "
        "element sets.",
        usual=(28.5, 51.6, 70, 90, 98), overruled_by="contacts.sun_synchronous", **_DESIGNED)
    ltan_h: float | None = number(
        None, "Local time of node", "h", (0, 24),
        "Mean solar time of the ascending node at the start, such as 10:30. For a descending node, "
        "write 10:30 LTDN. When set, it decides the node. It is not used with element sets.",
        symbol="LTAN", is_node_time=True, common=True, usual=(6, 9, 10.5, 12), **_DESIGNED)
    node_deg: float = number(
        0, "Ascending node", "deg", (-360, 360),
        "Right ascension of the CubeSat's node at the start. It is not used with element sets.",
        usual=(0, 90, 180, 270), overruled_by="contacts.ltan_h", **_DESIGNED)
    node_offset_deg: float = number(
        0, "Node offset", "deg", (-360, 360),
        "The right ascension of the interrogator's node minus the CubeSat's, at the start. It is "
        "not used with element sets.",
        usual=(0, 2, 4, 6, 10, 15), overruled_by="contacts.interrogator_ltan_h", **_DESIGNED)
    interrogator_ltan_h: float | None = number(
        None, "Interrogator's local time", "h", (0, 24),
        "Mean solar time of the interrogator's ascending node. With the CubeSat's, it decides the "
        "node offset: 15° for each hour later. It is not used with element sets.",
        symbol="LTAN", is_node_time=True, usual=(6, 9, 10.5, 12), **_DESIGNED)
    lead_km: float | None = number(
        None, "Interrogator ahead by", "km", (-150_000, 150_000),
        "Along its orbit, at the start; negative is behind. When set, it decides the initial "
        "phase. It is not used with element sets.",
        common=True, usual=(15, 50, 150, 300, 600), **_DESIGNED)
    initial_phase_deg: float = number(
        10, "Initial phase", "deg", (-360, 360),
        "How far ahead the interrogator starts. It is not used with element sets.",
        usual=(1, 10, 90, 180), overruled_by="contacts.lead_km", **_DESIGNED)
    nodal_drift: bool = switch(
        True, "Planes drift",
        "If this is on, Earth's oblateness (J₂) makes each orbit plane precess, as in flight. "
        "Otherwise the planes and the altitudes are fixed, which is optimistic. It is not used "
        "with element sets.", **_DESIGNED)
    inclination_error_deg: float = number(
        0, "Inclination error", "deg", (-10, 10),
        "The launch's error in the CubeSat's inclination, with its sign. It makes the planes drift "
        "apart, unless the interrogator follows. It is not used with element sets.",
        common=True, usual=(-0.5, 0, 0.5), **_DESIGNED | {"shown_with": "drag"})
    interrogator_keeps: str = choice(
        "height", "Station keeping",
        {"height": "Holds its altitude", "plane": "Follows the plane",
         "formation": "Keeps formation", "nothing": "Falls freely"},
        "How the interrogator manoeuvres. To follow the CubeSat's plane, it changes inclination so "
        "that its node precesses with the CubeSat's. In formation, it descends with the CubeSat. "
        "In both cases the mission does not use the plane separation. If it falls freely it makes "
        "no burns, like a carrier after a release. An interrogator given by an element set can "
        "only hold its altitude or fall freely.",
        common=True, shown_with="drag")
    cubesat: ElementSet | None = Field(None, title="CubeSat's element set")
    interrogator: ElementSet | None = Field(None, title="Interrogator's element set")

    @property
    def is_designed(self) -> bool:
        """Return whether the orbits are designed ones, which is so if no element set is chosen."""
        return self.cubesat is None and self.interrogator is None

    @property
    def interrogator_falls(self) -> bool:
        """Return whether the interrogator makes no burns at all."""
        return self.interrogator_keeps == "nothing"

    @property
    def interrogator_follows(self) -> bool:
        """Return whether the interrogator changes its orbit to stay with the CubeSat."""
        return self.is_designed and self.interrogator_keeps in ("plane", "formation")

    @property
    def node_offset_rad(self) -> float:
        """Return the interrogator's node less the CubeSat's, at the start."""
        if self.ltan_h is None or self.interrogator_ltan_h is None:
            return math.radians(self.node_offset_deg)
        return math.radians(_DEGREES_AN_HOUR * (self.interrogator_ltan_h - self.ltan_h))

    def lead_rad(self, radius_m: float) -> float:
        """Return how far ahead an interrogator on an orbit of this radius starts."""
        if self.lead_km is None:
            return math.radians(self.initial_phase_deg)
        return self.lead_km * 1e3 / radius_m


class Mission(Section):
    years: float = number(
        1, "Mission life", "years", (0.1, LONGEST_LIFE_YEARS),
        "How long the mission lasts, in years of 365 days. You can also enter 6 months, "
        "or 90 days.", why_not_lower="the shortest life is 36.5 days",
        common=True, usual=(1, 2, 3, 5))
    data_gb_per_day: float | None = number(
        None, "Data made each day", "GB/day", (0, 1e7),
        "What the CubeSat's payload makes, steadily. With this or a latency limit, the verdict "
        "covers the mission as well as the link.",
        common=True, unset_means="not set", usual=(1, 5, 20, 100, 500), affects=Affects.STORE)
    storage_gb: float | None = number(
        None, "Storage on board", "GB", (0, 1e10),
        "New data is lost while the storage is full. By default the storage is unlimited.",
        common=True, unset_means="unlimited", usual=(8, 32, 128, 512, 1024), affects=Affects.STORE)
    max_latency_h: float | None = number(
        None, "Latency limit", "h", (0, 87_600),
        "The greatest age that any byte may reach before it is on the ground, counting those still "
        "in orbit at the end. If no data is made, it limits how long a single byte could take.",
        common=True, unset_means="no limit", usual=(1, 6, 24, 168), is_requirement=True,
        affects=Affects.NO_MISSION)
    max_wait_days: float | None = number(
        None, "Longest allowed wait", "days", (0, 3650),
        "No gap in contact may be longer than this, and no data may stay in orbit for longer. By "
        "default it is 30 days, or a quarter of the life if that is shorter.",
        usual=(3, 7, 30, 90), is_requirement=True, affects=Affects.GROUND)
    disposal_years: float | None = number(
        5, "Disposal limit", "years", (0, 100),
        "The CubeSat must re-enter within this long after its mission ends. Licences now ask for "
        "five years, and the older guideline allowed 25. If this is cleared, it is not judged.",
        common=True, can_be_cleared=True, unset_means="not judged", usual=(1, 5, 10, 25),
        is_requirement=True, affects=Affects.NO_MISSION, **_WITH_DRAG | {"shown_with": "drag"})
    max_delta_v_m_s: float | None = number(
        100, "Δv limit", "m/s", (0, 100_000),
        "The most that one interrogator may spend on station keeping over the life. The default is "
        "an assumption. If this is cleared, it is not judged.",
        common=True, can_be_cleared=True, unset_means="not judged", usual=(10, 30, 100, 300),
        is_requirement=True, affects=Affects.NO_MISSION, **_WITH_DRAG | {"shown_with": "drag"})

    @property
    def usual_wait_s(self) -> float:
        """Return the longest wait that applies unless one is set."""
        return min(_USUAL_WAIT_DAYS * DAY_S, self.life_s / 4)

    @property
    def longest_wait_s(self) -> float:
        """Return the longest that a gap in contact, or a byte in orbit, may last."""
        return self.usual_wait_s if self.max_wait_days is None else self.max_wait_days * DAY_S

    @property
    def greatest_age_s(self) -> float:
        """Return the shorter of the longest wait and any limit on latency."""
        latency_h = math.inf if self.max_latency_h is None else self.max_latency_h
        return min(self.longest_wait_s, HOUR_S * latency_h)

    @property
    def life_s(self) -> float:
        """Return the length of the mission's life, to the second so that 90 days are whole."""
        return float(round(self.years * YEAR_S))

    @property
    def life_days(self) -> float:
        """Return the length of the mission's life in days."""
        return self.life_s / DAY_S

    @property
    def is_stated(self) -> bool:
        """Return whether a need is stated. Until one is, a scenario is only a link."""
        return self.data_gb_per_day is not None or self.max_latency_h is not None


class Drag(Section):
    mass_kg: float | None = number(
        10, "CubeSat mass", "kg", (0.01, 10_000),
        "Drag lowers the CubeSat's orbit until it re-enters at 150 km. If this is cleared, both "
        "satellites keep their altitudes. There is also no drag while “Planes drift” is off.",
        common=True, can_be_cleared=True, unset_means="no drag", usual=(1.3, 4, 10, 20),
        needs_if_used="contacts.nodal_drift")
    area_m2: float = number(
        0.071, "Mean cross-section", "m²", (1e-4, 100),
        "The mean area that faces the flow. A tumbling box has a quarter of its surface.",
        common=True, usual=(0.015, 0.035, 0.071, 0.108), **_WITH_DRAG)
    solar_flux_sfu: float | None = number(
        None, "Solar flux", "sfu", (FLUXES_SFU[0], FLUXES_SFU[-1]),
        "By default F10.7 follows the mission's dates, as observed and then as forecast. A value "
        "holds it steady: 70 is a quiet Sun, and 200 an active one, which makes the air denser.",
        symbol="F10.7", common=True, unset_means="by date", usual=(70, 110, 150, 200), **_WITH_DRAG)
    margin_factor: float = number(
        2.5, "Drag margin", "", (1, 10),
        "The CubeSat must outlast its mission with this many times the drag. The margin covers "
        "uncertainty in solar activity, deployed panels and attitude, so it may be lowered if the "
        "area is well known.",
        common=True, usual=(1, 1.5, 2, 2.5, 3), is_requirement=True, affects=Affects.NO_MISSION,
        source="calibrated on 88 re-entries", **_WITH_DRAG)
    interrogator_m2_kg: float = number(
        0.01, "Interrogator's area to mass", "m²/kg", (0, 100),
        "Its mean cross-section over its mass, which decides its own drag.",
        usual=(0.002, 0.005, 0.01, 0.02), **_WITH_DRAG)
    coefficient: float = number(
        2.2, "Drag coefficient", "", (0.1, 10),
        "2.2 is the usual value for a compact satellite. The two craft share it.",
        symbol="C_D", usual=(2, 2.2, 2.6, 3), **_WITH_DRAG)


class Fleet(Section):
    count: int = integer(
        1, "CubeSats in the fleet", (1, MAX_FLEET),
        "They share the CubeSat's design and orbit, and an interrogator reads one at a time. It is "
        "not used with element sets.", common=True, usual=(1, 2, 4, 8),
        **_DESIGNED | {"shown_with": "mission"})
    spacing_deg: float | None = number(
        None, "Fleet spacing", "deg", (0, 360),
        "How far each CubeSat is behind the one before. By default they are spread evenly round "
        "the orbit. It is not used with element sets.",
        usual=(1, 5, 20, 90), **_DESIGNED | {"shown_with": "mission"})
    others: tuple[ElementSet, ...] = Field(
        (), title="Element sets of the other CubeSats", max_length=MAX_FLEET - 1)


class Relay(Section):
    count: int = integer(
        1, "Number of interrogators", (1, MAX_INTERROGATORS),
        "They share one design and one orbit, and are evenly spaced round it, so the CubeSat meets "
        "one that many times as often. A formation has only one. It is not used with element sets.",
        common=True, usual=(1, 2, 4, 6, 12, 24), only_if=("contacts.cubesat", False))
    downlink_mbps: float | None = number(
        500, "Interrogator's downlink", "Mbit/s", (1e-6, 1e6),
        "Each interrogator's rate to the ground, while any station sees it. The default is an "
        "assumption. If this is cleared, it is always connected, as through a relay network.",
        common=True, can_be_cleared=True, unset_means="always connected",
        usual=(20, 100, 500, 1000, 2500), affects=Affects.GROUND)
    others: tuple[ElementSet, ...] = Field(
        (), title="Element sets of the other interrogators", max_length=MAX_INTERROGATORS - 1)
# fmt: on
