"""Where each of a scenario's values comes from."""

from engine.scenario import keys
from engine.scenario.presets import presets_named_in
from engine.scenario.scenario import Scenario


def preset_sources(scenario: Scenario) -> dict[str, str]:
    """Return, by key, the source of each value that still comes from a preset.

    A source holds only while the scenario's name has the preset's, and the value is unchanged.
    """
    return {
        key: source
        for preset in presets_named_in(scenario.name)
        for key, source in preset.sources.items()
        if keys.value_at(scenario, key) == preset.values[key]
    }


def source_of(scenario: Scenario, key: str) -> str:
    """Return the source of one value: a preset's, the default's, or else the scenario itself."""
    spec, value = keys.spec_of(Scenario, key), keys.value_at(scenario, key)
    if source := preset_sources(scenario).get(key):
        return source
    if spec is None or value != spec.default:
        return "Set in this scenario"
    if value is None:
        return "Default"
    return f"Default: {spec.source or 'assumed'}"
