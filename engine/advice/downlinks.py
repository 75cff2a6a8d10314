"""Which to fly: the optical link alone, the radio alone, or both. The judge is asked of each."""

from typing import NamedTuple

from engine.advice.judge import judge
from engine.advice.model import Verdict
from engine.advice.requirements.latency import worst_latency_s
from engine.advice.rounding import energy_text
from engine.analysis.resources import resources_of
from engine.physics.sun import DAY_S
from engine.scenario.labels import gigabytes_text, listed, time_span_text
from engine.scenario.radio import RadioHardware
from engine.scenario.scenario import Scenario


class Downlink(NamedTuple):
    """How the mission fares over its life with one choice of links."""

    name: str
    verdict: Verdict

    @property
    def capacity_gb_per_day(self) -> float:
        """Return what all the links of the whole fleet could carry."""
        case = self.verdict.case
        radio = case.delivery.radio
        total_gb = sum(one.delivered_gigabytes for one in (*case.cubesats, radio) if one)
        return total_gb / case.scenario.mission.life_days

    @property
    def energy_wh_per_day(self) -> float:
        """Return what one CubeSat's links draw while in contact, on a mean day in orbit."""
        case = self.verdict.case
        cubesats, modulator_w = case.cubesats, resources_of(case.scenario).cubesat_power_w
        energy_wh = modulator_w * sum(one.contact_s for one in cubesats) / 3600
        energy_wh += sum(one.radio.energy_wh for one in cubesats if one.radio)
        return energy_wh * DAY_S / sum(one.span_s for one in cubesats)


class Downlinks(NamedTuple):
    """The three choices, for one mission."""

    optical: Downlink
    radio: Downlink
    both: Downlink

    @property
    def advice(self) -> str:
        """Return the sentences on which to fly. One link is advised only if it alone passes."""
        optical, radio, both = (link.verdict for link in self)
        if optical.passes and radio.passes:
            return (
                f"Either link passes alone. {_differences_text(self.optical, self.radio)}".strip()
            )
        if optical.passes:
            return f"Fly the optical link{_alone(optical)}, because the radio {_fails(radio)}."
        if radio.passes:
            return f"Fly the radio{_alone(radio)}, because the optical link {_fails(optical)}."
        alone = f"alone the optical link {_fails(optical)}, and the radio {_fails(radio)}"
        if both.passes:
            return f"Fly both links{_with_caution(both)}, because {alone}."
        return f"No choice passes: {alone}, and the two together fail on {both.failures_text}."


def _with_caution(verdict: Verdict) -> str:
    return " (with a caution)" if verdict.cautions else ""


def _alone(verdict: Verdict) -> str:
    return f" alone{_with_caution(verdict)}"


def _fails(verdict: Verdict) -> str:
    return f"fails on {verdict.failures_text}"


def _figures(link: Downlink) -> dict[str, str]:
    case = link.verdict.case
    return {
        "a worst latency of": time_span_text(worst_latency_s(case) or 0),
        "a daily capacity of": gigabytes_text(link.capacity_gb_per_day),
        "a daily energy of": energy_text(link.energy_wh_per_day),
    }


def _differences_text(optical: Downlink, radio: Downlink) -> str:
    ours, theirs = _figures(optical), _figures(radio)
    pairs = [
        f"{name} {ours[name]} against {theirs[name]}" for name in ours if ours[name] != theirs[name]
    ]
    return f"Compared with the radio, the optical link has {listed(pairs)}." if pairs else ""


def with_compared_radio(scenario: Scenario) -> Scenario:
    """Return the scenario with the radio to compare with in place of its own, if one is chosen."""
    compared = scenario.comparison.radio
    if not compared.is_flown:
        return scenario
    return scenario.model_copy(update={"radio": scenario.radio.with_hardware(compared)})


def downlinks_of(scenario: Scenario) -> Downlinks:
    """Return the three choices for a scenario with a radio. A fleet is scheduled for each anew.

    Raises ScenarioError for orbits that cannot be flown for the whole life.
    """
    without_radio = scenario.model_copy(
        update={"radio": scenario.radio.with_hardware(RadioHardware())}
    )
    return Downlinks(
        Downlink("Optical alone", judge(without_radio, mission=True).decided()),
        Downlink("Radio alone", judge(scenario, mission=True, is_radio_alone=True).decided()),
        Downlink("Both links", judge(scenario, mission=True).decided()),
    )
