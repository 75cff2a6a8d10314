"""Retrolink's model of a modulating-retroreflector link.

The names in `__all__` are the public interface, and stay. Every submodule is private.
"""

from engine.results.evaluation import Result, evaluate
from engine.scenario.errors import ScenarioError
from engine.scenario.files import load_scenario
from engine.scenario.scenario import Scenario

__version__ = "0.1.0"
__all__ = ["Result", "Scenario", "ScenarioError", "evaluate", "load_scenario"]
