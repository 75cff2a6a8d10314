"""The best schedule for the fleet's aim: the most data sent, or else the fairest share of time."""

import math

import numpy as np

from engine.mission.schedule.annealing import LONGEST_SCHEDULE, annealed
from engine.mission.schedule.draining import (
    draining_visits,
    earliest_deadline_first,
    most_data_first,
)
from engine.mission.schedule.fair_shares import fair_visits
from engine.mission.schedule.visits import Service, Visit
from engine.numerics.arrays import TINY, Array, Indices
from engine.numerics.progress import Progress, portion

# A schedule this near to a bound on all schedules is not searched further.
_NEAR_BOUND = 0.997
# Second aims count for this little beside the first.
_FILL_WEIGHT, _LOSS_WEIGHT, _LATENCY_WEIGHT = 0.01, 0.02, 0.002
# The least of several times is smoothed over this share, so that raising a near-least one counts.
_SMOOTHING = 0.003


def _most_carried_gb(service: Service) -> float:
    return float(service.gb_s.max(axis=1) @ np.diff(service.edges_s))


def _for_data(service: Service, progress: Progress) -> list[Visit]:
    rules = enumerate((most_data_first, earliest_deadline_first))
    tried = [draining_visits(service, rule, portion(progress, n, 4)) for n, rule in rules]
    alone_gb = sum(service.outcome([Visit(0, cubesat)]).sent_gb for cubesat in service.readable)
    bound_gb = min(alone_gb, _most_carried_gb(service)) + TINY
    usual_gb_s = service.outcome(tried[0]).waiting_gb_s + TINY

    def score(visits: list[Visit]) -> float:
        found = service.outcome(visits)
        latency = found.waiting_gb_s / (found.waiting_gb_s + usual_gb_s)
        return (found.sent_gb - _LOSS_WEIGHT * found.lost_gb) / bound_gb - _LATENCY_WEIGHT * latency

    best = max(tried, key=score)
    if len(best) > LONGEST_SCHEDULE or service.outcome(best).sent_gb > _NEAR_BOUND * bound_gb:
        return best
    return annealed(service, best, score, portion(progress, 1, 2))


def _for_time(service: Service, progress: Progress) -> list[Visit]:
    count = len(service.mbps)
    first, bound_s = fair_visits(service, np.zeros(count), portion(progress, 0, 4))
    if not service.acquisition_s:
        return first
    read = [cubesat for cubesat, start_s, _ in service.windows(first) if start_s]
    charged_s = service.acquisition_s * np.bincount(np.array(read, np.intp), minlength=count)
    second, _ = fair_visits(service, charged_s, portion(progress, 1, 4))
    most_gb = _most_carried_gb(service)

    def score(visits: list[Visit]) -> float:
        found = service.outcome(visits)
        shares = [found.seconds[cubesat] / (bound_s + TINY) for cubesat in service.readable]
        least = min(shares)
        near_least = sum(math.exp((least - share) / _SMOOTHING) for share in shares)
        return least - _SMOOTHING * math.log(near_least) + _FILL_WEIGHT * found.carried_gb / most_gb

    best = max(first, second, key=score)
    if len(best) > LONGEST_SCHEDULE:
        return best
    return annealed(service, best, score, portion(progress, 1, 2))


def best_schedule(service: Service, progress: Progress) -> tuple[Array, Indices]:
    """Each window's start and end, shaped (windows, 2), and the place of its CubeSat."""
    visits: list[Visit] = []
    # Without a CubeSat that another stands in the way of, filling the time is all there is to do.
    if (np.count_nonzero(service.gb_s[:, service.readable], axis=1) > 1).any():
        visits = (_for_data if service.made_gb_s else _for_time)(service, progress)
    windows = np.array(list(service.windows(service.filled(visits)))).reshape(-1, 3)
    return windows[:, 1:], windows[:, 0].astype(np.intp)
