"""The data's whole way: from each CubeSat's store, through any interrogator, to the ground."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from engine.mission.contacts.windows import Readout
from engine.mission.data.cubesat_totals import (
    CubeSatTotals,
    cubesat_totals,
    fleet_radio,
    fleet_storage,
    fullest,
)
from engine.mission.data.forwarding import Forwarding
from engine.mission.data.radio_totals import RadioTotals
from engine.mission.data.relay import (
    GroundLink,
    InterrogatorTotals,
    RelayTotals,
    relay_totals,
)
from engine.mission.data.store import Storage, store_of
from engine.mission.orbits.craft import craft_names
from engine.mission.orbits.ephemeris import Ephemeris
from engine.mission.radio import RadioLink
from engine.mission.step_function import StepFunction
from engine.numerics.progress import Progress, portions
from engine.scenario.scenario import Scenario


@dataclass(frozen=True)
class Delivery:
    """What becomes of the data of all the CubeSats, over a span or a life."""

    cubesats: tuple[CubeSatTotals, ...] = ()
    interrogators: tuple[InterrogatorTotals, ...] = ()
    """This is empty if the interrogators are always connected, or if no data is made."""

    @property
    def storage(self) -> Storage | None:
        """Return the whole fleet's storage figures, or None if no data rate is set."""
        return fleet_storage(self.cubesats)

    @property
    def radio(self) -> RadioTotals | None:
        """Return the totals of all the radios, or None if there is none."""
        return fleet_radio(self.cubesats)

    @property
    def relay(self) -> RelayTotals | None:
        """Return the figures of the interrogators' stores, or None if no data rate is set."""
        return relay_totals(self.interrogators) if self.storage else None

    @property
    def longest_wait_s(self) -> float:
        """Return the longest that any byte stays on an interrogator."""
        return max((one.longest_wait_s for one in self.interrogators), default=0)

    @property
    def longest_without_station_s(self) -> float:
        """Return the longest time for which any one interrogator has no station in sight."""
        return max((one.link.longest_gap_s for one in self.interrogators), default=0)

    @property
    def has_stranded_data(self) -> bool:
        """Return whether any interrogator holds data that it can never send."""
        return any(one.is_stranded for one in self.interrogators)

    def landed_gb(self, time_s: float) -> float:
        """Return what is on the ground by this time, which must end a day or the study."""
        cubesats = (one.store_levels for one in self.cubesats if one.store_levels)
        relays = (one.store_levels for one in self.interrogators)
        sent_gb = sum(np.interp(time_s, one.time_s, one.sent_gb) for one in cubesats)
        waiting_gb = sum(np.interp(time_s, one.time_s, one.stored_gb) for one in relays)
        return max(float(sent_gb - waiting_gb), 0)

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as they stand in the JSON of `contacts`."""
        totals = {"storage": self.storage, "relay": self.relay, "radio": self.radio}
        return {name: figures and asdict(figures) for name, figures in totals.items()} | {
            "cubesats": [cubesat.to_dict() for cubesat in self.cubesats]
        }


class Delivered:
    """The figures that a span and a life both take from their readout and their delivery."""

    readout: Readout
    delivery: Delivery

    @property
    def rate_mbps(self) -> StepFunction:
        """Return the rate of all the optical links together."""
        return self.readout.rate_mbps

    @property
    def cubesats(self) -> tuple[CubeSatTotals, ...]:
        """Return each CubeSat's totals."""
        return self.delivery.cubesats

    @property
    def storage(self) -> Storage | None:
        """Return what becomes of the data."""
        return self.delivery.storage

    @property
    def relay(self) -> RelayTotals | None:
        """Return what waits on the interrogators."""
        return self.delivery.relay

    @property
    def radio(self) -> RadioTotals | None:
        """Return what the radios do."""
        return self.delivery.radio


def _with_daily_levels(cubesat: CubeSatTotals) -> CubeSatTotals:
    return replace(cubesat, store_levels=cubesat.store_levels and cubesat.store_levels.daily())


def delivery_of(
    scenario: Scenario,
    ephemeris: Ephemeris,
    readout: Readout,
    radios: Sequence[RadioLink],
    ground_links: Sequence[GroundLink],
    progress: Progress,
) -> Delivery:
    """Return what becomes of the data.

    `radios` has one link for each CubeSat, or none. `ground_links` has one for each interrogator,
    or none if they are always connected.
    """
    names, (sending, relaying) = craft_names(scenario), portions(progress, 2, 1)
    store = store_of(scenario.mission) if scenario.mission.data_gb_per_day else None
    forwarding = Forwarding(store, ground_links) if store and ground_links else None
    cubesats: list[CubeSatTotals] = []
    for index, name in enumerate(names.cubesats):
        windows, radio = readout.windows.of_cubesat(index), radios[index] if radios else None
        # The receiver can change while the rate does not, and each step must have only one.
        optical_mbps = readout.cubesats_mbps[index].cut_at(windows.spans_s[:, 0])
        if radio and radio.interrogator:
            optical_mbps = optical_mbps.cut_at(radio.interrogator.edges_s)
        links_mbps = optical_mbps, radio.rate_mbps if radio else None
        reentry_s = ephemeris.reentries_s[index]
        cubesats.append(cubesat_totals(scenario, name, windows.spans_s, *links_mbps, reentry_s))
        if forwarding:
            forwarding.receive(cubesats[-1], windows, radio.interrogator if radio else None)
        # A whole history takes a megabyte a year with a radio, and only the fullest is ever drawn.
        kept = fullest(cubesats)
        cubesats = [one if one is kept else _with_daily_levels(one) for one in cubesats]
        sending(len(cubesats) / len(names.cubesats), "")
    if forwarding is None:
        return Delivery(tuple(cubesats))
    reentries_s = ephemeris.lifetimes_s.interrogators
    interrogators = forwarding.to_the_ground(names.interrogators, reentries_s, relaying)
    landed = (
        replace(one, storage=one.storage and one.storage.with_latencies(latencies))
        for one, latencies in zip(cubesats, forwarding.latencies, strict=True)
    )
    return Delivery(tuple(landed), interrogators)
