"""The lifetimes of real CubeSats, against what an independent implementation found for them."""

from statistics import median

import pytest

from engine.advice.validation.real_falls import reentries


def test_the_bias_and_the_misses_are_those_of_the_independent_implementation():
    assert len(reentries()) == 88
    assert median(one.ratio for one in reentries()) == pytest.approx(1.18, abs=0.01)
    assert sum(one.is_early for one in reentries()) == 6
    assert not any(one.is_late for one in reentries())
