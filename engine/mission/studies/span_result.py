"""What the study of one span finds."""

from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from engine.link.link import Link
from engine.mission.contacts.windows import Readout
from engine.mission.data.delivery import Delivered, Delivery
from engine.mission.data.relay import GroundLink
from engine.mission.orbits.ephemeris import Ephemeris
from engine.mission.radio import RadioContact
from engine.mission.step_function import StepFunction, gigabytes_between
from engine.mission.studies.acquisition_cost import AcquisitionCost
from engine.numerics.arrays import Array
from engine.scenario.dates import time_text
from engine.scenario.scenario import Scenario


def with_times_as_text(record: dict[str, Any]) -> dict[str, Any]:
    """Return a window's or a pass's fields, with its start and end as JSON and CSV write them."""
    return record | {name: time_text(record[name]) for name in ("start_utc", "end_utc")}


@dataclass(frozen=True)
class Window:
    """One unbroken span of time in which data flows.

    Attributes
    ----------
    start_utc, end_utc : datetime
        Its start and end, to the nearest second.
    duration_s : float
        Its length in seconds, without rounding.
    min_range_km : float
        The shortest range within it, in km.
    delivered_gigabytes, air_bound_gigabytes : float
        What it could carry at the link's rate, and at the achievable information rate.
    outage_met_s : float
        The seconds of it in which the outage limit is met, which is all of them.
    cut_at_start, cut_at_end : bool
        Whether its pass was under way at the span's start, and whether it is open at the end.
    cubesat, interrogator : str
        The names of the CubeSat that is read, and of the interrogator that reads it.
    sent_gigabytes : float or None
        What is really sent in it, without any radio's part. None if no data rate is set.

    Examples
    --------
    >>> import engine
    >>> window = engine.contacts(engine.Scenario()).windows[0]
    >>> round(window.duration_s / 60), window.cubesat
    (11, 'CubeSat')
    """

    start_utc: datetime
    end_utc: datetime
    duration_s: float
    min_range_km: float
    delivered_gigabytes: float
    air_bound_gigabytes: float
    outage_met_s: float
    cut_at_start: bool
    cut_at_end: bool
    cubesat: str
    sent_gigabytes: float | None
    interrogator: str

    def to_dict(self) -> dict[str, Any]:
        """Return the window as it stands in the JSON of `contacts`."""
        return with_times_as_text(asdict(self))


@dataclass(frozen=True)
class Timeline:
    """Enough moments to draw, with every closest approach among them."""

    time_s: Array
    range_km: Array
    aberration_urad: Array
    states: dict[str, Array]
    """The start and end of each span in each state, shaped (spans, 2)."""
    acquiring_mbps: StepFunction
    """The rate at which the link could have closed while it was being acquired."""


@dataclass(frozen=True)
class Totals:
    """The optical link's figures over the whole span, for all the craft together.

    Attributes
    ----------
    delivered_gigabytes, gigabytes_per_day : float
        What the windows could carry, in all and for each day of the span.
    air_bound_gigabytes : float
        What they could carry at the achievable information rate of a fixed threshold.
    tracking_air_bound_gigabytes : float or None
        The same for a tracking threshold. It is the bound with retransmission, and else None.
    contact_s, outage_met_s : float
        The total length of the windows, in seconds. The outage limit is met for all of it.
    longest_gap_s : float
        The longest time without a window, in seconds, counting the two ends of the span.
    cubesat_energy_wh : float
        The energy that the modulators use in the windows, in Wh.
    min_range_km, max_range_km : float
        The shortest and the longest range, in km.
    busy_share : float
        The fraction of the span in which an interrogator reads a CubeSat or acquires one, on
        average over the interrogators.

    Examples
    --------
    >>> import engine
    >>> round(engine.contacts(engine.Scenario()).totals.gigabytes_per_day)
    154
    """

    delivered_gigabytes: float
    gigabytes_per_day: float
    air_bound_gigabytes: float
    contact_s: float
    outage_met_s: float
    longest_gap_s: float
    cubesat_energy_wh: float
    min_range_km: float
    max_range_km: float
    busy_share: float
    tracking_air_bound_gigabytes: float | None

    @property
    def bound(self) -> tuple[str, float]:
        """Return the name and the gigabytes of the bound that holds under the rate rule in use."""
        if self.tracking_air_bound_gigabytes is None:
            return "AIR bound", self.air_bound_gigabytes
        return "Tracking AIR bound", self.tracking_air_bound_gigabytes


@dataclass(frozen=True)
class ContactStudy(Delivered):
    """The figures of one span, before any advice is added."""

    scenario: Scenario
    ephemeris: Ephemeris
    windows: tuple[Window, ...]
    totals: Totals
    timeline: Timeline
    readout: Readout
    acquisition: AcquisitionCost | None
    delivery: Delivery
    link_when_up: Link
    """The link at some moments inside the windows, the closest first."""
    radio_contacts: tuple[RadioContact, ...]
    """One for each CubeSat, or none if there is no radio."""
    ground_links: tuple[GroundLink, ...]
    """One for each interrogator, or none if they are always connected."""

    @property
    def start_utc(self) -> datetime:
        """Return the start of the span."""
        return self.ephemeris.start

    def seconds_by_state(self) -> dict[str, float]:
        """Return the time for which the link is up, and for which each cause keeps it down."""
        return {state: float(np.diff(spans).sum()) for state, spans in self.timeline.states.items()}

    def gigabytes_by_day(self) -> dict[datetime, float]:
        """Return the gigabytes of each UTC day. A window across midnight is split."""
        midnight = self.start_utc.replace(hour=0, minute=0, second=0, microsecond=0)
        offset_s = (self.start_utc - midnight).total_seconds()
        days = int(np.ceil((offset_s + self.scenario.contacts.hours * 3600) / 86400))
        gigabytes = gigabytes_between(self.rate_mbps, np.arange(days + 1) * 86400 - offset_s)
        return {midnight + timedelta(days=day): float(gigabytes[day]) for day in range(days)}
