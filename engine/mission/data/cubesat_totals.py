"""What each CubeSat gets of the windows, and its data on board."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from engine.mission.contacts.windows import Windows
from engine.mission.data.store import Storage, Store, StoreLevels
from engine.mission.step_function import StepFunction, gaps_between_s, gigabytes_between
from engine.numerics.arrays import Array


@dataclass(frozen=True)
class CubeSatTotals:
    """What one CubeSat of a fleet gets over a span or a life.

    Attributes
    ----------
    name : str
        Its name, which no other CubeSat of the fleet has.
    delivered_gigabytes : float
        What its windows could carry, whether or not it has that much to send.
    contact_s : float
        The total length of its windows, in seconds.
    longest_gap_s : float
        The longest time without a window, in seconds, counting the two ends of the study.
    storage : Storage or None
        What became of its data. None if no data rate is set.

    Examples
    --------
    >>> import engine
    >>> fleet = engine.Scenario().with_values({"fleet.count": 2})
    >>> [cubesat.name for cubesat in engine.contacts(fleet).cubesats]
    ['CubeSat 1', 'CubeSat 2']
    """

    name: str
    windows_s: Array
    delivered_gigabytes: float
    contact_s: float
    longest_gap_s: float
    storage: Storage | None
    store_levels: StoreLevels | None
    rate_mbps: StepFunction

    @property
    def span_s(self) -> float:
        """Return the length of the study, which ends early if the CubeSat re-enters."""
        return float(self.rate_mbps.edges_s[-1])

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as they stand in the JSON of `contacts`."""
        names = ("name", "delivered_gigabytes", "contact_s", "longest_gap_s")
        storage = self.storage and asdict(self.storage)
        return {name: getattr(self, name) for name in names} | {"storage": storage}


def totals_by_cubesat(
    names: Sequence[str], windows: Windows, rate_mbps: StepFunction, store: Store | None
) -> tuple[CubeSatTotals, ...]:
    """Return the totals of each named CubeSat, given the interrogator's windows and rate."""
    totals = []
    for index, name in enumerate(names):
        spans_s = windows.spans_s[windows.cubesats == index]
        cubesat_mbps = rate_mbps
        if len(names) > 1:
            cubesat_mbps = rate_mbps.only_within(spans_s).without_repeats()
        storage, levels = store.drained_by(cubesat_mbps) if store else (None, None)
        totals.append(
            CubeSatTotals(
                name,
                spans_s,
                delivered_gigabytes=float(gigabytes_between(cubesat_mbps, spans_s).sum()),
                contact_s=float(np.diff(spans_s).sum()),
                longest_gap_s=float(np.diff(gaps_between_s(spans_s, rate_mbps.edges_s[-1])).max()),
                storage=storage,
                store_levels=levels,
                rate_mbps=cubesat_mbps,
            )
        )
    return tuple(totals)


def left_on_board_gb(
    windows: Windows, rate_mbps: StepFunction, store: Store, stored_gb: Sequence[float]
) -> list[float]:
    """Return what each CubeSat of a fleet holds at the end, given what it held at the start."""
    left_gb = []
    for index, first_gb in enumerate(stored_gb):
        cubesat_mbps = rate_mbps.only_within(windows.spans_s[windows.cubesats == index])
        left_gb.append(float(store.levels(cubesat_mbps.without_repeats(), first_gb).stored_gb[-1]))
    return left_gb


def fleet_storage(cubesats: Sequence[CubeSatTotals]) -> Storage | None:
    """Return the whole fleet's storage figures, or None if no data rate is set.

    Amounts of data are added up. The two sizes of store are the largest that any one CubeSat has.
    """
    stores = [cubesat.storage for cubesat in cubesats if cubesat.storage]
    if len(stores) < 2:
        return stores[0] if stores else None
    sent_gb = sum(store.sent_gigabytes for store in stores)
    latency_gb_h = sum(store.sent_gigabytes * (store.mean_latency_h or 0) for store in stores)
    return Storage(
        made_gigabytes=sum(store.made_gigabytes for store in stores),
        sent_gigabytes=sent_gb,
        lost_gigabytes=sum(store.lost_gigabytes for store in stores),
        left_gigabytes=sum(store.left_gigabytes for store in stores),
        peak_stored_gigabytes=max(store.peak_stored_gigabytes for store in stores),
        lossless_storage_gigabytes=max(store.lossless_storage_gigabytes for store in stores),
        mean_latency_h=latency_gb_h / sent_gb if sent_gb else None,
        max_latency_h=max(store.max_latency_h or 0 for store in stores) if sent_gb else None,
    )


def fullest(cubesats: Sequence[CubeSatTotals]) -> CubeSatTotals:
    """Return the CubeSat that needs the most storage."""
    return max(
        cubesats, key=lambda one: one.storage.lossless_storage_gigabytes if one.storage else 0
    )
