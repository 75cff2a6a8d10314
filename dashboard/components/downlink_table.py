"""The cells of the table of optical alone, radio alone and both, for pages and the terminal."""

from typing import Any

from dashboard.formats import significant
from engine.advice.verdict.downlinks import DataFigures, Downlink, Downlinks
from engine.scenario.labels import gigabytes_text, time_span_text


def _data_cells(data: DataFigures) -> dict[str, str]:
    latency_s, enough_gb = data.worst_latency_s, data.enough_storage_gb
    return {
        "Delivered a day": gigabytes_text(data.sent_gb_per_day),
        "Lost a day": gigabytes_text(data.lost_gb_per_day),
        "Worst latency": "none sent" if latency_s is None else time_span_text(latency_s),
        "Storage needed": "no size is enough" if enough_gb is None else gigabytes_text(enough_gb),
    }


def cells_of(link: Downlink) -> dict[str, str]:
    """Return one choice's figures as text, by their headings. Those of data need a data rate."""
    return {
        "Mission": link.heading,
        "Capacity a day": gigabytes_text(link.capacity_gb_per_day),
        **(_data_cells(link.data) if link.data else {}),
        "Longest gap": time_span_text(link.longest_gap_s),
        "Energy a day": f"{significant(link.energy_wh_per_day, 3)} Wh",
    }


def records_of(links: Downlinks) -> list[dict[str, Any]]:
    """Return the same figures without rounding, as the rows of a CSV file."""
    return [
        {
            "links": link.name,
            "verdict": link.heading,
            "capacity_gigabytes_per_day": link.capacity_gb_per_day,
            "sent_gigabytes_per_day": link.data and link.data.sent_gb_per_day,
            "lost_gigabytes_per_day": link.data and link.data.lost_gb_per_day,
            "worst_latency_s": link.data and link.data.worst_latency_s,
            "storage_needed_gigabytes": link.data and link.data.enough_storage_gb,
            "longest_gap_s": link.longest_gap_s,
            "cubesat_energy_wh_per_day": link.energy_wh_per_day,
        }
        for link in links
    ]


def links_by_caution(links: Downlinks) -> dict[str, list[str]]:
    """Return the names of the choices that have each caution, so that it is stated once."""
    cautions = dict.fromkeys(caution for link in links for caution in link.cautions)
    return {one: [link.name for link in links if one in link.cautions] for one in cautions}
