"""The sentences on the search for the CubeSat, and on what acquisition costs a mission."""

from collections.abc import Iterator

from engine.analysis.search_time import BeamTrade, beam_trades
from engine.mission.studies.acquisition_cost import AcquisitionCost
from engine.scenario.acquisition import ELEMENT_SET_ERROR_M, GPS_ERROR_M
from engine.scenario.labels import gigabytes_text, time_span_text
from engine.scenario.mission_settings import YEAR_S
from engine.scenario.scenario import Scenario

_PACE_LIMITS = {"field_of_view": "the receiver's field of view", "signal": "the signal"}
_PACE_REASONS = {
    "field_of_view": "If the scan moved faster, the delayed return would miss the field of view.",
    "signal": "The return is so faint that much of each step is spent listening for it.",
}
# A beam that saves less than this fraction of the time is not worth a sentence.
_WORTH_SAYING = 0.05


def search_time_text(seconds: float) -> str:
    """Return the length of a search, which may be anything from microseconds to years."""
    if seconds > YEAR_S:
        return "over a year"
    if seconds < 0.1:
        return f"{float(f'{seconds * 1e3:.2g}'):g} ms" if seconds >= 1e-4 else "under 0.1 ms"
    return f"{seconds:.2g} s" if seconds < 1 else time_span_text(seconds)


def distance_text(metres: float) -> str:
    """Return a position error in metres or kilometres."""
    return f"{metres:.4g} m" if metres < 1000 else f"{metres / 1e3:.4g} km"


def beam_text(beam_urad: float) -> str:
    """Return a beam's width to three significant digits."""
    return f"{float(f'{beam_urad:.3g}'):g} µrad"


def _answer(trade: BeamTrade, range_km: float) -> str:
    limits = _PACE_LIMITS[trade.pace_limit]
    if trade.is_cone_from_position:
        limits = f"position knowledge and by {limits}"
    is_own = trade.used.divergence_urad <= trade.own.divergence_urad
    beam = "the link's own beam of" if is_own else "a search beam of"
    return (
        f"At {range_km:.4g} km, finding a CubeSat whose position is known to "
        f"{distance_text(trade.position_error_m)} takes {search_time_text(trade.used.search_s)} "
        f"with {beam} {beam_text(trade.used.divergence_urad)}, and is limited by {limits}."
    )


def _other_beams(trade: BeamTrade) -> Iterator[str]:
    own, best, used = trade.own, trade.best, trade.used
    if best.search_s < (1 - _WORTH_SAYING) * used.search_s:
        beam, time = beam_text(best.divergence_urad), search_time_text(best.search_s)
        yield f"The best width is {beam}, which would take {time}."
    if used.divergence_urad > own.divergence_urad:
        beam, time = beam_text(own.divergence_urad), search_time_text(own.search_s)
        yield f"The link's own beam of {beam} would take {time}."
    yield "A search beam wider than the link's own needs zoom optics or a beacon."


def search_sentences(scenario: Scenario, range_km: float) -> list[str]:
    """Return the answer on the search at this range, and then the sentences that explain it.

    A scenario with no search gets the answer for an element set's error.
    """
    trades, error_m = beam_trades(scenario, range_km), scenario.acquisition.position_error_m
    trade = trades[ELEMENT_SET_ERROR_M if error_m is None else error_m]
    sentences = [_answer(trade, range_km), _PACE_REASONS[trade.pace_limit]]
    if not trade.is_cone_from_position:
        sentences += [
            "The interrogator's own pointing error makes most of the cone to be searched."
        ]
    elif trade.position_error_m > GPS_ERROR_M:
        with_gps = search_time_text(trades[GPS_ERROR_M].used.search_s)
        sentences += [
            f"A GPS fix good to {distance_text(GPS_ERROR_M)} would cut the search to {with_gps}."
        ]
    return [*sentences, *_other_beams(trade)]


def lost_passes_text(count: int) -> str:
    """Return how many passes are lost, as a phrase."""
    return f"{count} passes lost" if count > 1 else f"{count or 'no'} pass lost"


def cost_text(cost: AcquisitionCost | None) -> Iterator[str]:
    """Yield what acquisition takes and costs, and what a link that starts up is spared."""
    if cost is None:
        return
    if cost.gigabytes_per_day:
        takes = f"takes {search_time_text(cost.mean_s)} on average, and " if cost.mean_s else ""
        yield f"Acquisition {takes}costs {gigabytes_text(cost.gigabytes_per_day)} a day."
        if (count := cost.lost_passes) > 1:
            yield f"{count} passes are lost, because they end before the CubeSat is acquired."
        else:
            yield f"{'One' if count else 'No'} pass is lost to it."
    if cost.first_s is not None:
        yield (
            "The link is up at the start, so it is taken as already acquired. Acquiring it for the "
            f"first time would take {search_time_text(cost.first_s)}."
        )
