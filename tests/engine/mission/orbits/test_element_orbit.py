"""An element set's positions do not depend on the order in which they are asked for."""

import numpy as np

from engine.mission.orbits.element_orbit import ElementOrbit
from tests.support.catalogues import element_set


def test_a_resonant_orbit_at_shuffled_times_is_where_it_is_at_each_time_alone():
    elements = element_set(905, 1.003, 5, 0.01)
    orbit = ElementOrbit(elements, "", elements.epoch_utc)
    time_s = np.random.default_rng(1).uniform(-30, 300, 40) * 86400
    alone_m = np.hstack([orbit.state(one[None]).position_m for one in time_s])
    np.testing.assert_allclose(orbit.state(time_s).position_m, alone_m, rtol=0, atol=1e-3)
