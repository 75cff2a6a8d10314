"""The model's side of the check against flight."""

import pytest

from engine.advice.validation.real_falls import MEASURED_FALLS

# Where an independent implementation of the same model has each CubeSat end up.
# fmt: off
INDEPENDENT_KM = (
    605.4, 601.9, 568.8, 488.2, 716.0, 702.6, 692.5, 630.3, 607.4, 562.4,
    547.1, 443.8, 487.5, 483.6, 470.8, 485.9, 480.4, 150.0, 500.0, 445.0,
)
# fmt: on


def test_the_models_falls_agree_with_an_independent_implementation():
    final_km = [fall.first_km - fall.model_fall_km for fall in MEASURED_FALLS]
    assert final_km == pytest.approx(INDEPENDENT_KM, abs=0.5)


def test_the_spread_and_the_bias_are_those_that_the_page_states():
    by_ratio = sorted(MEASURED_FALLS, key=lambda fall: fall.ratio)
    assert (by_ratio[0].ratio, by_ratio[-1].ratio) == pytest.approx((0.2, 1.5), abs=0.05)
    assert all(fall.flux_sfu < 80 for fall in by_ratio[:5])
    assert len({fall.name for fall in MEASURED_FALLS}) == 9
