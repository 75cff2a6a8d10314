"""An invented catalogue with the make-up of the public one, around an invented station."""

from datetime import UTC, datetime, timedelta

import numpy as np

from engine.scenario.mission_settings import ElementSet

EPOCH = datetime(2026, 3, 29, tzinfo=UTC)
# Share, revolutions a day, inclination in degrees and the largest eccentricity.
_SHELLS = (
    (0.40, (15.03, 15.45), (53, 53.2), 3e-4),
    (0.22, (15.03, 15.45), (43, 43), 3e-4),
    (0.22, (14.2, 15.6), (97, 98.8), 3e-3),
    (0.09, (12.5, 14.2), (50, 88), 0.01),
    (0.01, (15.6, 16.2), (40, 98), 1e-3),
    (0.01, (2.1, 2.3), (5, 65), 0.72),
    (0.05, (1.0, 2.1), (0, 56), 0.01),
)


def element_set(number, motion, tilt, eccentricity=5e-4, angles=(100, 50, 0), **more):
    values = {"name": f"OBJECT {number}", "catalogue_number": number, "epoch_utc": EPOCH}
    values |= {"mean_motion_rev_day": motion, "inclination_deg": tilt, "eccentricity": eccentricity}
    values |= dict(zip(("node_deg", "perigee_deg", "mean_anomaly_deg"), angles, strict=True))
    return ElementSet(**values | {"bstar": 2e-4} | more)


STATION = element_set(1, 15.49, 51.6, name="STATION")


def catalogue(count, seed=0):
    rng, sets = np.random.default_rng(seed), []
    for number, shell in enumerate(rng.choice(len(_SHELLS), count, p=[s[0] for s in _SHELLS]), 2):
        _, motions, tilts, eccentricity = _SHELLS[shell]
        orbit = rng.uniform(*motions), rng.uniform(*tilts), eccentricity * rng.uniform(0.9, 1)
        epoch = EPOCH - timedelta(days=rng.uniform(0, 2))
        sets.append(element_set(number, *orbit, rng.uniform(0, 360, 3), epoch_utc=epoch))
    return sets


def as_csv(sets):
    header = (
        "OBJECT_NAME,NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,"
        "ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR"
    )
    rows = ([f"{v:.9f}" if isinstance(v, float) else f"{v}" for _, v in one][:10] for one in sets)
    return "\n".join([header, *map(",".join, rows)])
