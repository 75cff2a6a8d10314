"""The inputs of a radio that the CubeSat carries beside its reflector, and typical radios."""

from typing import NamedTuple, Self

from pydantic import Field

from engine.scenario.distinct_names import distinct_names
from engine.scenario.fields import Affects, Section, choice, number
from engine.scenario.stations import MAX_STATIONS, STATIONS, Station

RADIO_RATE = "radio.rate_mbps"


# fmt: off
class RadioHardware(Section):
    """A radio on the CubeSat, apart from the stations that hear it."""

    affects = Affects.STORE

    rate_mbps: float | None = number(
        None, "Radio rate", "Mbit/s", (1e-6, 1e5),
        "The radio's data rate, after coding and overheads. The radio and the optical link send "
        "from the same storage. If it is not set, there is no radio.",
        common=True, unset_means="no radio",
        usual=(0.0384, 1, 5, 20, 50))
    power_w: float = number(
        10, "Radio power draw", "W", (0, 1e5),
        "What the radio draws while it sends. Its mean over the busiest day must be within the "
        "CubeSat's power limit.", common=True, usual=(2.6, 5, 11), only_if=(RADIO_RATE, True))
    to: str = choice(
        "ground", "Radio sends to", {"ground": "Ground", "interrogator": "Interrogator"},
        "The ground stations that the interrogators also use, or an interrogator by a crosslink.",
        common=True, only_if=(RADIO_RATE, True))
    reach_km: float = number(
        500, "Crosslink reach", "km", (1e-3, 1e6),
        "The longest range at the full rate. Beyond it, the rate falls as the square of the range.",
        common=True, usual=(100, 500, 1000, 3000), only_if=("radio.to", "interrogator"))

    @property
    def is_flown(self) -> bool:
        """Return whether the CubeSat carries a radio."""
        return self.rate_mbps is not None

    @property
    def is_to_ground(self) -> bool:
        """Return whether there is a radio, and it sends to ground stations."""
        return self.is_flown and self.to == "ground"


class Radio(RadioHardware):
    """The CubeSat's radio, and the ground stations that it shares with the interrogators."""

    min_elevation_deg: float = number(
        10, "Minimum elevation", "deg", (0, 90),
        "An interrogator or a radio sends while any station sees it this far above the horizon.",
        common=True, usual=(0, 5, 10, 20), shown_with="relay", only_if=("radio.to", "ground"),
        or_if_set="relay.downlink_mbps")
    stations: tuple[Station, ...] = Field((), title="Ground stations", max_length=MAX_STATIONS)
# fmt: on

    @property
    def network(self) -> tuple[Station, ...]:
        """Return the listed stations, or else the built-in ones, each with its least elevation."""
        shared = {"min_elevation_deg": self.min_elevation_deg}
        return tuple(
            one.model_copy(update=shared) if one.min_elevation_deg is None else one
            for one in self.stations or STATIONS
        )

    @property
    def station_names(self) -> list[str]:
        """Return a distinct name for each station of the network."""
        return distinct_names([station.name for station in self.network], "Station")

    def with_hardware(self, hardware: RadioHardware) -> Self:
        """Return another radio, or none, with the same stations."""
        return self.model_copy(update=dict(hardware))


class RadioKind(NamedTuple):
    """A kind of radio. Its figures are typical ones, and are not those of any product."""

    name: str
    rate_mbps: float
    power_w: float

    def values_in(self, section: str = "radio") -> dict[str, float]:
        """Return the keys that choosing this kind sets, for the radio in this section."""
        return {f"{section}.rate_mbps": self.rate_mbps, f"{section}.power_w": self.power_w}


RADIO_KINDS = (
    RadioKind("UHF", 0.0384, 2.6),
    RadioKind("S band", 5, 11),
    RadioKind("X band", 50, 10),
)


def radio_kind_of(radio: RadioHardware) -> RadioKind | None:
    """Return the kind whose typical rate and power draw this radio has, if there is one."""
    given = radio.rate_mbps, radio.power_w
    return next((kind for kind in RADIO_KINDS if (kind.rate_mbps, kind.power_w) == given), None)
