"""What the page and the server say to each other, as JSON.

`make docs` writes these types for the page's scripts, so a change here is checked on both sides.
What the page sends is a pydantic model, since it must be validated.
"""

from typing import Any, Literal, NotRequired, TypedDict

from pydantic import BaseModel, Field

Urgency = Literal["in_sight", "slow", "out_of_sight"]
"""Slow views that are out of sight count as the last."""

NOT_FROM_THE_PAGE = "This is not one of the page's requests. Reload the page."
JOB_ID_PATTERN = "^[0-9a-f]{32}$"


class JobOrder(BaseModel):
    """Starts a job. Sent again, it finds the job that it started."""

    id: str = Field(pattern=JOB_ID_PATTERN)
    """Random, and known only to the tab."""
    kind: str
    page: str
    query: str
    upload: str = ""
    views: list[str] = Field([], max_length=50)
    """For a job that draws the views that an edit deferred."""
    has_started: bool = False
    """Whether the tab has heard from it, so that it must not be started anew."""


class Question(BaseModel):
    """The body of `POST /_answer`."""

    query: str
    page: str
    with_status: bool
    views: dict[str, str] = Field(max_length=50)
    """The views asked for, the most wanted first, each with the key of what it shows now."""
    drafts: dict[str, str] = Field({}, max_length=50)
    """The same for the drafts of slow views, which come first."""
    urgency: Urgency = "in_sight"
    jobs: list[JobOrder] = Field([], max_length=10)
    """Those that the tab is waiting for."""


class FieldState(TypedDict):
    """What one input shows, and what is said beside it."""

    text: str
    number: float | None
    """The value in effect, typed or automatic, if it is a number."""
    raw: str | None
    """As the query spells it."""
    read: str
    """How a value with its own unit was understood."""
    unit: str
    changed: bool
    fault: NotRequired[str]
    hint: NotRequired[str]
    placeholder: NotRequired[str]
    unused: NotRequired[str]
    """Why the other inputs leave it no effect."""


class FormStatus(TypedDict):
    """The server's spelling of the query, the fields by key, and HTML for each `data-slot`."""

    query: str
    fields: dict[str, FieldState]
    slots: dict[str, str]
    outdated_jobs: list[str]
    """The ids of those whose views this query has changed."""


class InvalidStatus(FormStatus):
    valid: Literal[False]


class ValidStatus(FormStatus):
    valid: Literal[True]
    design_km: float
    span_km: tuple[float, float]
    possible_km: tuple[float, float]


Status = ValidStatus | InvalidStatus


class FigureContent(TypedDict):
    key: str
    data: list[dict[str, Any]]
    layout: dict[str, Any]


class HtmlContent(TypedDict):
    key: str
    html: str
    applied_key: NotRequired[str]
    """The view's key once the change that this offers is applied. It stays shown then."""


class MessageContent(TypedDict):
    """Why a view has nothing to show."""

    key: str
    message: str
    refused: bool
    deferred: NotRequired[bool]
    """Whether it ran out of time, and is left for a job."""


Content = FigureContent | HtmlContent | MessageContent


class StatusPart(TypedDict):
    status: Status


class ViewPart(TypedDict):
    view: str
    content: Content
    is_draft: NotRequired[bool]


class EndPart(TypedDict):
    """Tells a whole answer from one that was cut short."""

    end: Literal[True]


AnswerPart = StatusPart | ViewPart | EndPart


class ShownPage(TypedDict):
    """The page that Dash has just laid out."""

    name: str
    sampled: bool
    """Whether Monte Carlo adds to it."""
    headline: bool
    """Whether the link's verdict and the range slider stand above it."""


class OpenedScenario(TypedDict):
    """The reply to `POST /_open`."""

    query: str


class ElementList(TypedDict):
    """The reply to `POST /_elements`. An object's sets are text, in the order of `keys`."""

    keys: list[str]
    objects: list[tuple[str, str, list[list[str]]]]
    """Each one's key, its designator and its sets."""
    warnings: list[str]
    is_fitted: bool
    """Whether some were fitted to the span, and so must be again when it changes."""


class StoredUpload(TypedDict):
    """The reply to `POST /_upload`, for a job's order."""

    upload: str


class Failure(TypedDict):
    """A refused request, or a job that ended without a result."""

    error: str


class JobProgress(TypedDict):
    """A running job has a share and a remark, and a waiting one a place in the queue."""

    id: str
    clock: float
    share: NotRequired[float]
    remark: NotRequired[str]
    place: NotRequired[int]


class JobResult(TypedDict):
    """The contents that a job drew, by view."""

    result: dict[str, Content]
    cached: NotRequired[bool]


JobOutcome = JobResult | Failure


class JobEnd(TypedDict):
    id: str
    outcome: JobOutcome
