"""The sentences on what a radio adds to a mission."""

from collections.abc import Iterator

from engine.advice.verdict.mission_text import names_text, percent_text
from engine.mission.studies.outlook_result import Outlook
from engine.mission.studies.radio_life import radio_life
from engine.scenario.labels import rate_text
from engine.scenario.radio import Radio
from engine.scenario.scenario import Scenario

ARRIVAL_TEXT = (
    "The optical link's data counts as delivered when it reaches the interrogator, whose own "
    "downlink adds to that latency, while the radio's data is already on the ground."
)


def radio_name(radio: Radio) -> str:
    """Return a phrase such as "5 Mbit/s radio to Svalbard and Troll"."""
    to = names_text(radio.receiver_names) if radio.is_to_ground else "the interrogator"
    return f"{rate_text(radio.rate_mbps or 0)} radio to {to}"


def radio_text(scenario: Scenario, outlook: Outlook) -> Iterator[str]:
    """Yield each link's part of the data that is sent, and any station that is of no use."""
    if (radio := outlook.radio) is None or not radio.contact_s:
        return
    if (store := outlook.storage) and store.sent_gigabytes and outlook.window_count:
        fraction = min((radio.sent_gigabytes or 0) / store.sent_gigabytes, 1)
        yield (
            f"The {radio_name(scenario.radio)} carries {percent_text(fraction)} of the data that "
            "is sent, and the optical link the rest."
        )
        if scenario.radio.is_to_ground:
            yield ARRIVAL_TEXT
    if idle := radio_life(scenario).idle_receivers:
        yield f"The CubeSat is never in sight of {names_text(idle)}."
