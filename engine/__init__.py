"""Retrolink's model of a modulating-retroreflector link.

The names in `__all__` are the public interface, and stay. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from engine.results.evaluation import Result, evaluate
from engine.scenario.errors import ScenarioError
from engine.scenario.files import load_scenario
from engine.scenario.scenario import Scenario

if TYPE_CHECKING:
    from engine.orbit_files.catalogue import load_elements
    from engine.results.concepts import concepts
    from engine.results.contacts import contacts
    from engine.results.gains import gain_distribution
    from engine.results.optimum import optimize
    from engine.results.remedies import advise
    from engine.results.screening import screen
    from engine.results.specification import specify
    from engine.results.swept import sweep
    from engine.results.toleranced_budget import budget

__version__ = "0.1.0"
__all__ = [
    "Result",
    "Scenario",
    "ScenarioError",
    "advise",
    "budget",
    "concepts",
    "contacts",
    "evaluate",
    "gain_distribution",
    "load_elements",
    "load_scenario",
    "optimize",
    "screen",
    "specify",
    "sweep",
]

# These load on first use, so that a program that only evaluates starts fast.
_MODULES = {
    "advise": "results.remedies",
    "budget": "results.toleranced_budget",
    "concepts": "results.concepts",
    "contacts": "results.contacts",
    "gain_distribution": "results.gains",
    "load_elements": "orbit_files.catalogue",
    "optimize": "results.optimum",
    "screen": "results.screening",
    "specify": "results.specification",
    "sweep": "results.swept",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'engine' has no attribute {name!r}")
    return getattr(import_module(f"engine.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
