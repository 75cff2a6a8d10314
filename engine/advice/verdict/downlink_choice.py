"""The one sentence that says whether to fly the optical link, the radio or both.

One link that passes is preferred to two. If either would do, the one with the clearly shorter
worst latency is advised, and otherwise the one that uses less energy.
"""

from engine.advice.verdict.downlinks import BOTH, OPTICAL_ALONE, RADIO_ALONE, Downlink, Downlinks
from engine.advice.verdict.mission_text import percent_text
from engine.scenario.labels import gigabytes_text, listed, time_span_text, upper_first

_NOUNS = {OPTICAL_ALONE: "the optical link", RADIO_ALONE: "the radio", BOTH: "both links"}
_FAULTS = {
    "contact": "does not stay in contact",
    "data": "does not keep up with the data",
    "latency": "misses the limit on latency",
    "saturation": "saturates the detector",
    "power": "draws too much power",
    "volume": "takes too much volume",
}
# A latency or a gap is clearly longer than another if it exceeds this multiple of the other by
# this many seconds.
_CLEAR_RATIO, _CLEAR_S = 1.5, 60.0


def _faults(link: Downlink) -> list[str]:
    """Return what this choice fails on, but for an early re-entry, which no choice can prevent."""
    data, unavoidable = link.data, {"life"}
    if data and data.enough_storage_gb is not None and not data.overflow_fraction:
        # All that it can have lost is what was on board at re-entry.
        unavoidable.add("data")
    return [name for name in link.failures if name not in unavoidable]


def _delay_s(link: Downlink) -> float:
    """Return the worst latency, or with no data rate the longest gap."""
    return (link.data.worst_latency_s or 0) if link.data else link.longest_gap_s


def _delay_name(link: Downlink) -> str:
    return "worst latency" if link.data else "longest gap"


def _is_clearly_sooner(link: Downlink, other: Downlink) -> bool:
    return _delay_s(other) > _CLEAR_RATIO * _delay_s(link) + _CLEAR_S


def _needed_storage_gb(link: Downlink) -> float | None:
    """Return the storage with which a failing choice would pass, or None if that is not enough."""
    return link.data.enough_storage_gb if link.data and _faults(link) == ["data"] else None


def _fly(link: Downlink) -> str:
    alone = "" if link.name == BOTH else " alone"
    return f"fly {_NOUNS[link.name]}{alone}{' (with a caution)' if link.cautions else ''}"


def _why_not(link: Downlink) -> str:
    """Return a clause on what is wrong with a single link that fails."""
    texts = dict(_FAULTS)
    if link.data and (enough_gb := link.data.enough_storage_gb):
        texts["data"] = (
            f"loses {percent_text(link.data.overflow_fraction)} of the data unless it has "
            f"{gigabytes_text(enough_gb)} of storage"
        )
    # Without contact, it goes without saying that the data is late or is not sent.
    implied = ("data", "latency") if "contact" in link.failures else ()
    faults = [name for name in _faults(link) if name not in implied]
    return f"{_NOUNS[link.name]} {listed([texts[name] for name in faults])}"


def _delays_text(link: Downlink, other: Downlink) -> str:
    own, others = (time_span_text(_delay_s(one)) for one in (link, other))
    return f"its {_delay_name(link)} is {own}, against {others} for {_NOUNS[other.name]}"


def _either_with_data(links: Downlinks) -> tuple[Downlink, str]:
    """Return the better of two single links that each deliver all the data, and the advice."""
    best, other = sorted((links.radio, links.optical), key=_delay_s)
    reason = _delays_text(best, other)
    if not _is_clearly_sooner(best, other):
        best, other = sorted((links.radio, links.optical), key=lambda one: one.energy_wh_per_day)
        reason = (
            f"it uses {best.energy_wh_per_day:.3g} Wh a day, against "
            f"{other.energy_wh_per_day:.3g} Wh for {_NOUNS[other.name]}, with a similar latency"
        )
    return best, f"either link delivers all the data, so {_fly(best)}, because {reason}"


def _either_without_data(links: Downlinks) -> str:
    """Return the advice on two single links that both pass, when no data rate tells them apart."""
    less, more = sorted((links.optical, links.radio), key=lambda one: one.capacity_gb_per_day)
    less_gb, more_gb = (gigabytes_text(one.capacity_gb_per_day) for one in (less, more))
    if _is_clearly_sooner(less, more):
        return (
            f"if the CubeSat makes well under {less_gb} a day, {_fly(less)}, because "
            f"{_delays_text(less, more)}; if it makes more, {_fly(more)}"
        )
    return (
        f"{_fly(more)}, because it carries {more_gb} a day, against {less_gb} for "
        f"{_NOUNS[less.name]}"
    )


def _when_all_fail(links: Downlinks) -> str:
    optical, radio, both = links
    curable = [link for link in (radio, optical) if _needed_storage_gb(link)] or [both]
    best = min(curable, key=lambda link: _needed_storage_gb(link) or 0)
    if storage_gb := _needed_storage_gb(best):
        return (
            f"no choice will do as it is, but with {gigabytes_text(storage_gb)} of storage "
            f"you could {_fly(best)}"
        )
    return f"neither link will do, alone or together: {_why_not(optical)}, and {_why_not(radio)}"


def _advice(links: Downlinks) -> str:
    optical, radio, both = links
    if _faults(optical) and _faults(radio):
        if _faults(both):
            return _when_all_fail(links)
        return f"{_fly(both)}, because alone {_why_not(optical)}, and {_why_not(radio)}"
    if _faults(optical) or _faults(radio):
        best, other = (radio, optical) if _faults(optical) else (optical, radio)
        advice = f"{_fly(best)}, because {_why_not(other)}"
    elif both.data:
        best, advice = _either_with_data(links)
    else:
        return _either_without_data(links)
    if not _faults(both) and _is_clearly_sooner(both, best):
        advice += (
            f"; flying both would cut the {_delay_name(both)} to {time_span_text(_delay_s(both))}"
        )
    return advice


def choice_text(links: Downlinks) -> str:
    """Return the sentence on which of the three to fly, and why."""
    text = _advice(links)
    if "life" in links.both.failures:
        text = f"the CubeSat re-enters too soon with any link; apart from that, {text}"
    return f"{upper_first(text)}."
