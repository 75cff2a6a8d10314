"""The leanest radio, which is judged alone: the slowest kind, and then the fewest stations.

Stations that the scenario lists are kept. Built-in ones are added, the most useful first, and any
that the later ones have made needless is dropped again.
"""

from collections.abc import Sequence

from engine.advice.concepts.concept import (
    STORAGE,
    Concept,
    stopped_by,
    storage_values,
    usual_span,
)
from engine.advice.remedies.radio_levers import radio_step, station_sets
from engine.advice.summaries.mission import radio_name
from engine.advice.trials import Trials, Values, least
from engine.numerics.progress import Progress
from engine.scenario.labels import rate_text, stations_text
from engine.scenario.mission_settings import DOWNLINK_RATE
from engine.scenario.radio import RADIO_KINDS, RadioKind
from engine.scenario.scenario import Scenario
from engine.scenario.stations import STATIONS, Station

_PROGRESS_A_TRIAL = 0.15


def _values(needs: Scenario, kind: RadioKind, added: Sequence[Station]) -> Values:
    return radio_step(needs, kind, added).values | {STORAGE: usual_span(STORAGE)[1]}


def _fewest(trials: Trials, kind: RadioKind, sets: list[Sequence[Station]]) -> Values | None:
    def enough(added: Sequence[Station]) -> Sequence[Station] | None:
        verdict = trials.judged(_values(trials.scenario, kind, added), f"trying {kind.name}")
        return added if verdict and verdict.passes else None

    if (added := least(sets, enough)) is None:
        return None
    for station in added[:-1]:
        added = enough([one for one in added if one != station]) or added
    return _values(trials.scenario, kind, added)


def radio_concept(needs: Scenario, progress: Progress) -> Concept:
    """Return the leanest radio."""
    trials = Trials(needs, progress, _PROGRESS_A_TRIAL, is_radio_alone=True)
    # With nothing that uses the built-in stations, they are offered one by one.
    unused = needs.with_values({DOWNLINK_RATE: None, "radio.rate_mbps": None})
    sets = station_sets(unused) or [STATIONS]
    for kind in RADIO_KINDS:
        values = _fewest(trials, kind, sets)
        if values and (verdict := trials.judged(values)):
            values |= storage_values(verdict)
            if (verdict := trials.judged(values)) and verdict.passes:
                flown = f"{kind.name} to {stations_text(verdict.case.scenario.radio)}"
                text = f"A radio passes alone, at {rate_text(kind.rate_mbps)} in {flown}."
                return Concept("radio", text, values, verdict)
    if nearest := trials.judged(_values(needs, RADIO_KINDS[-1], sets[-1])):
        return stopped_by("radio", f"a {radio_name(nearest.case.scenario.radio)}", nearest)
    return Concept("radio", f"It cannot be judged. {trials.error}")
