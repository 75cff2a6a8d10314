"""A view is one chart or table. A page is tabs of views, and several views may share a study."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from threading import Lock
from typing import NamedTuple, ParamSpec, TypeVar

from cachetools import LRUCache, cached

from dashboard.components.form import DESIGN_GROUPS
from dashboard.figures.chart import Figure
from engine import Scenario
from engine.analysis.derived import plotted_span_km
from engine.numerics.progress import Progress, portion, silent
from engine.scenario import keys
from engine.scenario.design import design_range_km
from engine.scenario.study_settings import Simulation

P = ParamSpec("P")
T = TypeVar("T")
MONTE_CARLO = "monte-carlo"
PLOTTED_RANGES = ("range.start_km", "range.stop_km", "range.points")
_NAME_KEY = re.compile(r"(comparison\.\w+\.\d+\.)?name")
_SOURCE_KEY = re.compile(r".*tolerances\.\d+\.source")


def _digest(inputs: dict[str, object]) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:20]


def shared(study: Callable[P, T]) -> Callable[P, T]:
    """Return the study with a cache, so that the views that show it compute it once.

    Only the positional arguments make the key, so pass `progress` by name.
    """
    return cached(LRUCache(maxsize=16), key=lambda *inputs, **_: inputs, lock=Lock())(study)


@dataclass(frozen=True)
class Context:
    """What a view is given to draw from."""

    scenario: Scenario
    job: str = ""
    """The kind of job that is drawing the view. It is empty when answering an edit."""
    progress: Progress = silent
    upload: str | None = None
    """The uploaded catalogue as the cache holds it, for a job that needs one."""
    show_so_far: Callable[[str], None] = lambda _: None
    """Shows some HTML in a job's view, until the job has drawn the whole of it."""

    def part(self, index: int, count: int) -> "Context":
        """Return a context whose progress covers part `index` of `count` equal parts."""
        return replace(self, progress=portion(self.progress, index, count))

    @property
    def sampling(self) -> Simulation | None:
        """Return the simulation's settings in a Monte Carlo job, and None otherwise."""
        return self.scenario.simulation if self.job == MONTE_CARLO else None


class Proposal(NamedTuple):
    """HTML that offers a change. It stays on show once the scenario has become `applied`."""

    html: str
    applied: Scenario


@dataclass(frozen=True)
class View:
    """One chart or table: how to draw it, and which inputs it depends on.

    A view is taken to read the whole design apart from the design range. `at_range`, `uses`,
    `ignores` and `derived` adjust that, and so decide which edits redraw it.
    """

    id: str
    title: str
    reading: str
    """A caption that says how to read the view."""
    draw: Callable[[Context], Figure | str | Proposal]
    """Returns a figure or HTML. If it returns an empty string, the view's card is hidden."""
    job: str = ""
    """The kind of job that adds to it, or fills it."""
    at_range: bool = False
    """Whether it depends on the design range."""
    uses: tuple[str, ...] = ()
    """Study settings that it reads, as key prefixes."""
    ignores: Callable[[Scenario], Sequence[str]] = lambda _: ()
    """Keys that it does not read, though it reads the rest of their group."""
    derived: Callable[[Scenario], object] = lambda _: None
    """Returns any value that the view does depend on, computed from keys that it ignores."""
    is_slow: bool = False
    """Whether it is slow, like a view of a whole life.

    The page asks for slow views separately, so that the others do not wait for them.
    """
    meanwhile: Callable[[Context], Figure | str] | None = None
    """Returns what to show while `draw` makes further studies, or "" if it needs none."""
    preview: Callable[[Context], str] | None = None
    """Returns what to show with the quick views, of one that then comes with the slow ones."""
    controls: str = ""
    """The template of settings that stand at the foot of its card, such as its job's bar."""
    answer: "View | None" = None
    """A view of a few sentences, which stands above this one in the same card."""
    is_chart: bool = True
    """Whether it has axes, and can be exported. A table has none, and nor has a 3-D scene."""
    wide: bool = False

    def _inputs(self, scenario: Scenario) -> dict[str, object]:
        """Return the inputs that the view reads and that differ from their defaults."""
        read = (*DESIGN_GROUPS, *self.uses)
        if self.job == MONTE_CARLO:
            read += ("simulation",)
        unread = tuple(self.ignores(scenario))
        if not self.at_range:
            unread += ("range.design_km",)
        # No view shows a tolerance's source, which is only in the form and in the documents.
        changes = (
            pair for pair in keys.changes(scenario).items() if not _SOURCE_KEY.fullmatch(pair[0])
        )
        inputs = {k: v for k, v in changes if k.startswith(read) and not k.startswith(unread)}
        # Inputs that the view does not read can still move these two values: the design range
        # widens the plotted span, and an unset design range follows the orbits.
        span_km = None if "range.stop_km".startswith(unread) else plotted_span_km(scenario)
        range_km = None if "range.design_km".startswith(unread) else design_range_km(scenario)
        return inputs | {"derived": (span_km, range_km, self.derived(scenario))}

    def key(self, scenario: Scenario) -> str:
        """Return a digest of the view's inputs, which changes whenever the drawing would.

        The page compares keys so that it never shows a result for other inputs. The part before the
        hyphen leaves names out, so that a job's result is still shown after something is renamed.
        """
        inputs = self._inputs(scenario)
        names = {key: value for key, value in inputs.items() if _NAME_KEY.fullmatch(key)}
        # A list's item exists as long as it has a name, so the name's key is kept without its
        # value.
        numbers = inputs | dict.fromkeys(names)
        numbers.pop("name", None)
        return f"{_digest(numbers)}-{_digest(names)}"

    def numbers_key(self, scenario: Scenario) -> str:
        """Return the part of `key` that does not depend on names."""
        return self.key(scenario).partition("-")[0]


@dataclass(frozen=True)
class Tab:
    """Views that are shown together. They are computed only while their tab is open."""

    id: str
    """Its name in a link, as in `#show=budget`."""
    label: str
    views: tuple[View, ...]
    settings: str = ""
    """The template of the settings that stand above its views, if they have any."""


@dataclass(frozen=True)
class Page:
    """One page of the dashboard. It opens on the first of its tabs."""

    name: str
    tabs: tuple[Tab, ...]
    sections: tuple[str, ...] = ()
    """The sections of the form that matter most to it, which come first and are open."""
    judges_design_range: bool = True
    """Whether the range slider is shown above the page."""

    @property
    def path(self) -> str:
        """Return the page's URL path, without any prefix that a proxy adds."""
        return "/" if self.name == "Overview" else f"/{self.name.lower()}"

    @property
    def settings(self) -> dict[str, Tab]:
        """Return the names of the page's templates of settings, each with the tab that shows it."""
        return {
            name: tab
            for tab in self.tabs
            for name in (tab.settings, *(view.controls for view in tab.views))
            if name
        }

    @property
    def views(self) -> dict[str, View]:
        """Return the views of all its tabs, by id."""
        cards = (view for tab in self.tabs for view in tab.views)
        return {view.id: view for card in cards for view in (card.answer, card) if view}
