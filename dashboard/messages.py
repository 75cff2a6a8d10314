"""What the page and the server say to each other, as JSON.

`make docs` writes these types for the page's scripts, so a change here is checked on both sides.
What the page sends is a pydantic model, since it must be validated.
"""

from typing import Any, Literal, NotRequired, TypedDict

from pydantic import BaseModel, Field

Urgency = Literal["in_sight", "slow", "out_of_sight"]
"""How soon views are wanted. A slow view that is out of sight counts as "out_of_sight"."""

NOT_FROM_THE_PAGE = "This is not one of the page's requests. Reload the page."
JOB_ID_PATTERN = "^[0-9a-f]{32}$"


class JobOrder(BaseModel):
    """The request that starts a job. If it is sent again, it finds the job that it started."""

    id: str = Field(pattern=JOB_ID_PATTERN)
    """A random id, which the tab chooses and only it knows."""
    kind: str
    page: str
    query: str
    upload: str = ""
    """The name of the catalogue, for a job that ranks it."""
    address: str = ""
    """The page's URL, for the link in a report or a workbook."""
    views: list[str] = Field([], max_length=50)
    """The ids of the views to draw: those that an edit deferred, or that Monte Carlo checks."""
    has_started: bool = False
    """Whether the tab has already heard from the job, so that it must not be started again."""


class Question(BaseModel):
    """The body of `POST /_answer`."""

    query: str
    query_before: str = ""
    """The last valid query, if edits have led from it to this one and it has tolerances."""
    page: str
    with_status: bool
    views: dict[str, str] = Field(max_length=50)
    """The views asked for, the most wanted first, each with the key of what it shows now."""
    urgency: Urgency = "in_sight"
    jobs: list[JobOrder] = Field([], max_length=10)
    """The jobs that the tab is waiting for."""


class FieldState(TypedDict):
    """What one input shows, and what is said beside it."""

    text: str
    number: float | None
    """The value in effect, typed or automatic, if it is a number."""
    raw: str | None
    """The value as the query spells it, or None if the query does not set it."""
    read: str
    """How a value with its own unit was understood."""
    unit: str
    changed: bool
    fault: NotRequired[str]
    hint: NotRequired[str]
    placeholder: NotRequired[str]
    unused: NotRequired[str]
    """Why this input has no effect, given the other inputs."""


class FormStatus(TypedDict):
    """The server's spelling of the query, the fields by key, and HTML for each `data-slot`."""

    query: str
    link: str
    """The same query, compressed."""
    fields: dict[str, FieldState]
    slots: dict[str, str]
    outdated_jobs: list[str]
    """The ids of the question's jobs whose views this query has changed."""


class InvalidStatus(FormStatus):
    """The form's status when the query has faults."""

    valid: Literal[False]


class ValidStatus(FormStatus):
    """The form's status for a valid scenario, with its design, plotted and possible ranges."""

    valid: Literal[True]
    outline: str
    """A few of its values, which tell it from another scenario of the same name."""
    design_km: float
    span_km: tuple[float, float]
    possible_km: tuple[float, float]


Status = ValidStatus | InvalidStatus


class FigureContent(TypedDict):
    """A view that is drawn as a Plotly figure."""

    key: str
    """A digest of the inputs that affect the numbers, a hyphen, and a digest of the names."""
    deferred: NotRequired[bool]
    """Whether the full content is still to come, later in this answer or else from a job."""
    data: list[dict[str, Any]]
    layout: dict[str, Any]


class Track(TypedDict):
    """A satellite in each frame of a scene, as x, y and z in an Earth-centred inertial frame."""

    position_km: list[list[float]]
    velocity_km_s: list[list[float]]


class SceneState(TypedDict):
    """A state of the link, and the CSS colour of the line of sight in it."""

    label: str
    colour: str


class SceneStation(TypedDict):
    """A ground station. Its name is escaped for Plotly."""

    name: str
    latitude_deg: float
    longitude_deg: float


class SceneClock(TypedDict):
    """The times of a scene's frames, and how far Earth has turned in each."""

    start_utc: str
    span_s: float
    time_s: list[float]
    sidereal_rad: list[float]
    coast_s: float
    """For how long after a frame the satellites may be carried along their orbits."""
    first_s: float
    """The moment to show until the cursor chooses another."""


class OrbitScene(TypedDict):
    """Earth, both orbits and the Sun's direction, in one frame or through a span."""

    cubesat: Track
    interrogator: Track
    """With `cubesat`, it is the pair whose line of sight is drawn."""
    interrogators: list[Track]
    """All of them, if there are several."""
    sunward: list[list[float]]
    states: list[SceneState]
    state: list[int]
    """Each frame's index into `states`."""
    stations: list[SceneStation]
    clock: SceneClock | None


class SceneContent(TypedDict):
    """A view that is drawn in three dimensions."""

    key: str
    deferred: NotRequired[bool]
    scene: OrbitScene


class HtmlContent(TypedDict):
    """A view that is drawn as HTML."""

    key: str
    deferred: NotRequired[bool]
    html: str
    applied_key: NotRequired[str]
    """The key that the view will have once the change it offers is applied. It stays shown then."""


class MessageContent(TypedDict):
    """Why a view has nothing to show."""

    key: str
    message: str
    refused: bool
    deferred: NotRequired[bool]


Content = FigureContent | SceneContent | HtmlContent | MessageContent


class StatusPart(TypedDict):
    """The line of an answer that holds the form's status."""

    status: Status


class ViewPart(TypedDict):
    """The line of an answer that holds one view."""

    view: str
    content: Content


class EndPart(TypedDict):
    """The last line of an answer, which shows that the answer was not cut short."""

    end: Literal[True]


AnswerPart = StatusPart | ViewPart | EndPart


class ShownPage(TypedDict):
    """The page that Dash has just laid out."""

    name: str
    sections: list[str]
    """The sections of the form that come first on it."""
    has_slider: bool
    """Whether the range slider is shown above it."""


class OpenedScenario(TypedDict):
    """The reply to `POST /_open` and `POST /_pin`."""

    query: str


class MissionAnswers(BaseModel):
    """The body of `POST /_start`: what is typed in the panel "My own mission"."""

    size: str
    values: dict[str, str] = Field(max_length=20)
    revises: str = ""
    """The query of the mission that the answers change. Without one they start a new mission."""
    wants_concepts: bool = False
    """Whether the answers are only needs, for which a system is still to be chosen."""
    is_above_equator: bool = False
    """Whether the altitudes are as launch providers quote them."""


class PinOrder(BaseModel):
    """The body of `POST /_pin`: the query of the current scenario, and of the one to pin in it."""

    query: str
    other: str


class RefusedAnswers(TypedDict):
    """The reply to `POST /_start` if it cannot give an `OpenedScenario`: each cause by its key."""

    faults: dict[str, str]


class ElementList(TypedDict):
    """The reply to `POST /_elements`: the objects of all that this tab has uploaded."""

    catalogue: str
    """The name under which the server holds them. It changes only when they do."""
    objects: list[tuple[str, str, list[str]]]
    """Each one's key, its label, and the names and numbers by which it can be found."""
    warnings: list[str]


class ObjectChoice(BaseModel):
    """The body of `POST /_choose`."""

    catalogue: str
    query: str
    action: Literal["interrogator", "cubesat", "relay", "fleet", "renew", "upload", "span", "look"]
    """What to do.

    "interrogator" and "cubesat" give that role to the object named by `key` alone, and "relay" and
    "fleet" add it to those that have the role. "renew" chooses the element set again at the place
    named by `key`, such as `contacts.cubesat`. "upload" and "span" follow an upload or a change of
    span, and choose again every set that came from the uploads. "look" changes nothing.
    """
    key: str = ""
    start_utc: str = ""
    """A start time to set as well, since a ranking's figures hold only for the ranking's start."""
    has_ranked_start: bool = False
    """Whether the query's start came from a ranking, so that the user never typed it."""


class SetRemark(TypedDict):
    """What the page says beside a chosen element set."""

    text: str
    offer: str
    """The label of a button that switches to a better set, or "" if there is none."""


class ChosenSets(TypedDict):
    """The reply to `POST /_choose`: the keys to remove and then to set, and what to say."""

    removed: list[str]
    edits: dict[str, str]
    replaced: str
    """A sentence that tells the user what the choice replaced, or "" if nothing."""
    remarks: dict[str, SetRemark]
    """The remark on each chosen set, by its place in the scenario, such as `contacts.cubesat`."""


class Failure(TypedDict):
    """A refused request, or a job that ended without a result."""

    error: str


class JobProgress(TypedDict):
    """A running job's fraction done (`share`) and remark, or a waiting job's place in the queue."""

    id: str
    clock: float
    share: NotRequired[float]
    remark: NotRequired[str]
    place: NotRequired[int]
    so_far: NotRequired[dict[str, Content]]
    """What the job has drawn so far, by view."""


class JobResult(TypedDict):
    """The contents that a job drew, by view. A workbook comes in base64, in place of HTML."""

    result: dict[str, Content]
    cached: NotRequired[bool]


JobOutcome = JobResult | Failure


class JobEnd(TypedDict):
    """The output of a job's Dash callback."""

    id: str
    outcome: JobOutcome
