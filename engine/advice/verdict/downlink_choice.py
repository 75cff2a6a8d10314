"""The one sentence that says whether to fly the optical link, the radio or both.

A single link that meets the requirements is preferred to two. If either would do, the one with the
shorter worst latency wins, and the radio wins a tie because it is the simpler to fly.
"""

from engine.advice.verdict.downlinks import Downlink, Downlinks
from engine.advice.verdict.link_text import listed
from engine.advice.verdict.mission import MissionLimit
from engine.advice.verdict.mission_text import percent_text
from engine.scenario.labels import gigabytes_text, time_span_text

_FAULTS: dict[MissionLimit, str] = {
    "contact": "does not stay in contact",
    "data": "does not keep up with the data",
    "power": "draws too much power",
    "volume": "takes too much volume",
}


def _faults(link: Downlink) -> list[MissionLimit]:
    """Return what this choice fails on, but for an early re-entry, which no choice can prevent."""
    return [name for name in link.failures if name != "life"]


def _needed_storage_gb(link: Downlink) -> float | None:
    """Return the storage with which a failing choice would pass, or None if that is not enough."""
    return link.data.enough_storage_gb if link.data and _faults(link) == ["data"] else None


def _why_not(link: Downlink) -> str:
    """Return what is wrong with a choice that fails, as the end of a clause."""
    if (storage_gb := _needed_storage_gb(link)) and link.data:
        lost = percent_text(link.data.lost_fraction)
        return f"loses {lost} of the data unless it has {gigabytes_text(storage_gb)} of storage"
    # Without contact, it goes without saying that the data is not sent.
    faults = [name for name in _faults(link) if name != "data" or "contact" not in link.failures]
    texts = dict(_FAULTS)
    if link.data and link.data.enough_storage_gb:
        texts["data"] = "loses data to a full store"
    return listed([texts[name] for name in faults])


class _Choice:
    """The three choices, with the words for each."""

    def __init__(self, links: Downlinks) -> None:
        self._links = links
        self._nouns = {
            links.optical.name: "the optical link",
            links.radio.name: "the radio",
            links.both.name: "both links",
        }

    def _noun(self, link: Downlink) -> str:
        return self._nouns[link.name]

    def _other(self, link: Downlink) -> Downlink:
        return self._links.radio if link is self._links.optical else self._links.optical

    def _fly(self, link: Downlink) -> str:
        if link is self._links.both:
            return "fly both links" + (", which pass with a caution" if link.has_caution else "")
        caution = ", which passes with a caution" if link.has_caution else ""
        return f"fly {self._noun(link)} alone{caution}"

    def _by_latency(self) -> str:
        optical, radio, _ = self._links
        latencies_s = {
            link.name: (link.data and link.data.worst_latency_s) or 0 for link in (optical, radio)
        }
        best = min(radio, optical, key=lambda link: latencies_s[link.name])
        other = self._other(best)
        return (
            f"{self._fly(best)}: either link delivers all the data, but the worst latency is "
            f"{time_span_text(latencies_s[best.name])} with {self._noun(best)} and "
            f"{time_span_text(latencies_s[other.name])} with {self._noun(other)}"
        )

    def _without_data_rate(self) -> str:
        optical, radio, _ = self._links
        prompt = min(radio, optical, key=lambda link: link.longest_gap_s)
        other = self._other(prompt)
        carries, other_carries = (
            gigabytes_text(one.capacity_gb_per_day) for one in (prompt, other)
        )
        gaps = (
            f"longest gap is {time_span_text(prompt.longest_gap_s)} against "
            f"{time_span_text(other.longest_gap_s)}"
        )
        if prompt.capacity_gb_per_day >= other.capacity_gb_per_day:
            return (
                f"{self._fly(prompt)}: it carries {carries} a day against {other_carries} for "
                f"{self._noun(other)}, and its {gaps}"
            )
        return (
            f"for up to {carries} of data a day, {self._fly(prompt)}, since its {gaps}; for more, "
            f"{self._fly(other)}"
        )

    def _when_all_fail(self) -> str:
        optical, radio, both = self._links
        curable = [link for link in (radio, optical) if _needed_storage_gb(link)] or [both]
        best = min(curable, key=lambda link: _needed_storage_gb(link) or 0)
        if storage_gb := _needed_storage_gb(best):
            return (
                f"none of the three passes as it is, but with {gigabytes_text(storage_gb)} of "
                f"storage you could {self._fly(best)}"
            )
        return (
            f"none of the three passes: the optical link {_why_not(optical)}, the radio "
            f"{_why_not(radio)}, and flying both does not mend that"
        )

    def text(self) -> str:
        """Return the advice, without its capital letter and its full stop."""
        optical, radio, both = self._links
        sound = [link for link in (optical, radio) if not _faults(link)]
        if len(sound) == 2:
            return self._by_latency() if both.data else self._without_data_rate()
        if sound:
            other = self._other(sound[0])
            return f"{self._fly(sound[0])}: {self._noun(other)} {_why_not(other)}"
        if not _faults(both):
            return (
                f"{self._fly(both)}: alone, the optical link {_why_not(optical)}, and the radio "
                f"{_why_not(radio)}"
            )
        return self._when_all_fail()


def choice_text(links: Downlinks) -> str:
    """Return the sentence on which of the three to fly, and why."""
    text = _Choice(links).text()
    if "life" in links.both.failures:
        text = f"the CubeSat re-enters too soon with any link, but apart from that, {text}"
    return f"{text[0].upper()}{text[1:]}."
