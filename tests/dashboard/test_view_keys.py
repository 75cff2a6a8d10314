"""A view's key changes whenever its drawing does, or the page would show a stale result.

Most inputs change most keys, and then there is nothing to check. So each view is drawn twice: once
for a scenario, and once with every input changed that its key claims to be blind to.
"""

from collections import defaultdict
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import orjson
import pytest

from dashboard.components.view import Context, Proposal
from dashboard.web.navigation import PAGES, views_on
from engine import Scenario, ScenarioError, load_scenario
from engine.scenario.design import design_specs
from engine.scenario.fields import value_text
from engine.scenario.keys import specs_of, value_at
from tests.support.missions import radio

VIEWS = {view.id: view for page in PAGES for view in views_on(page).values()}
SPECS = {key.replace(".N.", ".1."): spec for key, spec in specs_of(Scenario).items()}
del SPECS["version"]
# Spans for the inputs that set the cost of a drawing, or that have no usual span that fits.
SPANS = {
    "range.points": (3, 5),
    "range.start_km": (420, 450),
    "range.stop_km": (700, 900),
    "range.design_km": (460, 690),
    "simulation.trials": (100, 200),
    "simulation.seed": (0, 1000),
    "contacts.hours": (0.2, 0.4),
    "map.points": (3, 4),
    "fleet.count": (2, 3),
    "relay.count": (2, 2),
    "mission.years": (0.2, 0.2),
}
SMALL = {
    "range.points": 3,
    "simulation.trials": 100,
    "contacts.hours": 0.2,
    "mission.years": 0.1,
    "contacts.initial_phase_deg": 3,
    "map.points": 3,
    "map.metric": "air_bits",
    "search.vary": [{"key": "interrogator.power_w", "low": 3, "high": 3.01}],
}
EVERY_KEY = load_scenario(Path(__file__).parents[1] / "data" / "version_1" / "every_key.toml")
_FOLLOWER = dict(EVERY_KEY.contacts.cubesat) | {"catalogue_number": 7, "mean_anomaly_deg": 7}
_SECOND = dict(EVERY_KEY.contacts.interrogator) | {"catalogue_number": 8, "mean_anomaly_deg": 90}
EVERY_KEY = EVERY_KEY.with_values({"fleet.others": [_FOLLOWER]} | radio(5, "Svalbard"))
EVERY_KEY = EVERY_KEY.with_values(
    {"comparison.radio.rate_mbps": 50, "relay": {"downlink_mbps": 100, "others": [_SECOND]}}
)
_TOLERANCE = {"key": "interrogator.optical_loss_db", "adverse": 20, "favourable": 0.1}
EVERY_KEY = EVERY_KEY.with_values(
    {"notes": "A remark", "tolerances": [_TOLERANCE | {"source": "Ours"}]}
)
EVERY_KEY = EVERY_KEY.with_values(
    {"comparison.pinned.1.tolerances": [_TOLERANCE]}
    | {
        f"comparison.pinned.1.{name}": getattr(EVERY_KEY, name)
        for name in ("contacts", "fleet", "radio", "relay")
    }
)
UPLOAD = orjson.dumps([[list(map(value_text, _FOLLOWER.values()))]]).decode()


def random_value(key, current, rng):
    spec = SPECS[key]
    if spec.kind == "switch":
        return not current
    if spec.kind == "choice":
        return str(rng.choice(list(spec.choices)))
    if spec.kind == "time":
        return (current or datetime(2026, 1, 1, tzinfo=UTC)) + timedelta(hours=rng.uniform(1, 9))
    if spec.kind == "text":
        # A number is a fit name, and a fit list of values to sweep.
        return f"{10 ** rng.uniform(-2, 3):.3g}"
    near = (0.8 * current, 1.2 * current) if current else (1, 20)
    span = SPANS.get(key.removeprefix("comparison.pinned.1.")) or spec.usual or near
    value = rng.uniform(min(span), max(span))
    return round(value) if spec.kind == "integer" else value


def single_changes(scenario, rng):
    """For each input that can change alone, a new value and the scenario that has it."""
    found = {}
    for key in SPECS:
        try:
            current = value_at(scenario, key)
        except (AttributeError, IndexError):
            continue
        for _ in range(50):
            value = random_value(key, current, rng)
            with suppress(ScenarioError):
                changed = scenario.with_values({key: value})
                if changed != scenario:
                    found[key] = value, changed
                    break
    return found


def drawing(view, scenario):
    """As its job draws it, which is all that an edit draws and more."""
    try:
        content = view.draw(Context(scenario, view.job, upload=UPLOAD))
    except ScenarioError as error:
        content = str(error)
    content = content.html if isinstance(content, Proposal) else content
    return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_SORT_KEYS)


def with_all_that_fit(scenario, values):
    """Changes that are valid alone may clash, as a field and its bounds do."""
    with suppress(ScenarioError):
        return scenario.with_values(values)
    if len(values) > 1:
        items, middle = list(values.items()), len(values) // 2
        for half in (items[:middle], items[middle:]):
            scenario = with_all_that_fit(scenario, dict(half))
    return scenario


def stale_views(scenario, changes):
    # Views that agree on a scenario with every input set read the same inputs: ask one of them.
    alike = defaultdict(list)
    for view in VIEWS.values():
        alike[view.key(scenario), view.key(EVERY_KEY)].append(view)
    stale = []
    for (shown, _), views in alike.items():
        unseen = {k: value for k, (value, one) in changes.items() if views[0].key(one) == shown}
        other = with_all_that_fit(scenario, unseen)
        assert other != scenario
        assert {view.key(other) for view in views} == {shown}
        stale += [view.id for view in views if drawing(view, other) != drawing(view, scenario)]
    return stale


@pytest.mark.parametrize(
    ("seed", "scenario", "inputs"),
    # A count of interrogators is refused beside element sets.
    [
        (0, Scenario(), {*design_specs(), "relay.count"}),
        (1, EVERY_KEY, SPECS.keys() - {"relay.count"}),
    ],
    ids=["from the baseline", "from every key set"],
)
def test_no_change_of_input_leaves_a_view_stale(seed, scenario, inputs):
    scenario = scenario.with_values(SMALL)
    changes = single_changes(scenario, np.random.default_rng(seed))
    assert changes.keys() >= inputs
    assert stale_views(scenario, changes) == []


@pytest.mark.parametrize(
    ("view", "values", "change"),
    [
        # The design's own value is named in the legend.
        ("sweep", {"sweep.key": "range.design_km"}, {"range.design_km": 600}),
        # An unset design range follows the orbits, even where the map varies them.
        (
            "map",
            {"map.x.key": "orbit.interrogator_altitude_km"},
            {"orbit.interrogator_altitude_km": 1000},
        ),
        # A point's design must clear an aperture that was set after the front was found.
        (
            "front",
            {"search.vary": [{"key": "interrogator.full_divergence_urad", "low": 9.9, "high": 10}]},
            {"interrogator.aperture_cm": 12},
        ),
        # Only the search for data reads the mission.
        ("optimum", {"search.objective": "data"}, {"contacts.acquisition_s": 300}),
    ],
    ids=["sweep", "map", "front", "search"],
)
def test_inputs_that_reach_a_view_only_under_rare_settings(view, values, change):
    view, first = VIEWS[view], Scenario().with_values(SMALL | values)
    second = first.with_values(change)
    key_changed = view.key(first) != view.key(second)
    assert key_changed == (drawing(view, first) != drawing(view, second))
