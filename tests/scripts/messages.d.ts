// `make docs` writes this file from dashboard/messages.py.

/** The request that starts a job. If it is sent again, it finds the job that it started. */
interface JobOrder {
  id: string;
  kind: string;
  page: string;
  query: string;
  upload: string;
  address: string;
  views: Array<string>;
  has_started: boolean;
}

/** The body of `POST /_answer`. */
interface Question {
  query: string;
  query_before: string;
  page: string;
  with_status: boolean;
  views: Record<string, string>;
  urgency: "in_sight" | "slow" | "out_of_sight";
  jobs: Array<JobOrder>;
}

/** What one input shows, and what is said beside it. */
interface FieldState {
  text: string;
  number: number | null;
  raw: string | null;
  read: string;
  unit: string;
  changed: boolean;
  fault?: string;
  hint?: string;
  placeholder?: string;
  unused?: string;
}

/** The server's spelling of the query, the fields by key, and HTML for each `data-slot`. */
interface FormStatus {
  query: string;
  link: string;
  fields: Record<string, FieldState>;
  slots: Record<string, string>;
  outdated_jobs: Array<string>;
}

/** The form's status when the query has faults. */
interface InvalidStatus {
  query: string;
  link: string;
  fields: Record<string, FieldState>;
  slots: Record<string, string>;
  outdated_jobs: Array<string>;
  valid: false;
}

/** The form's status for a valid scenario, with its design, plotted and possible ranges. */
interface ValidStatus {
  query: string;
  link: string;
  fields: Record<string, FieldState>;
  slots: Record<string, string>;
  outdated_jobs: Array<string>;
  valid: true;
  outline: string;
  design_km: number;
  span_km: [number, number];
  possible_km: [number, number];
}

type Status = ValidStatus | InvalidStatus;

/** A view that is drawn as a Plotly figure. */
interface FigureContent {
  key: string;
  deferred?: boolean;
  data: Array<Record<string, unknown>>;
  layout: Record<string, unknown>;
}

/** A satellite in each frame of a scene, as x, y and z in an Earth-centred inertial frame. */
interface Track {
  position_km: Array<Array<number>>;
  velocity_km_s: Array<Array<number>>;
}

/** A state of the link, and the CSS colour of the line of sight in it. */
interface SceneState {
  label: string;
  colour: string;
}

/** A ground station. Its name is escaped for Plotly. */
interface SceneStation {
  name: string;
  latitude_deg: number;
  longitude_deg: number;
}

/** The times of a scene's frames, and how far Earth has turned in each. */
interface SceneClock {
  start_utc: string;
  span_s: number;
  time_s: Array<number>;
  sidereal_rad: Array<number>;
  coast_s: number;
  first_s: number;
}

/** Earth, both orbits and the Sun's direction, in one frame or through a span. */
interface OrbitScene {
  cubesat: Track;
  interrogator: Track;
  interrogators: Array<Track>;
  sunward: Array<Array<number>>;
  states: Array<SceneState>;
  state: Array<number>;
  stations: Array<SceneStation>;
  clock: SceneClock | null;
}

/** A view that is drawn in three dimensions. */
interface SceneContent {
  key: string;
  deferred?: boolean;
  scene: OrbitScene;
}

/** A view that is drawn as HTML. */
interface HtmlContent {
  key: string;
  deferred?: boolean;
  html: string;
  applied_key?: string;
}

/** Why a view has nothing to show. */
interface MessageContent {
  key: string;
  message: string;
  refused: boolean;
  deferred?: boolean;
}

type Content = FigureContent | SceneContent | HtmlContent | MessageContent;

/** The line of an answer that holds the form's status. */
interface StatusPart {
  status: Status;
}

/** The line of an answer that holds one view. */
interface ViewPart {
  view: string;
  content: Content;
}

/** The last line of an answer, which shows that the answer was not cut short. */
interface EndPart {
  end: true;
}

type AnswerPart = StatusPart | ViewPart | EndPart;

/** The page that Dash has just laid out. */
interface ShownPage {
  name: string;
  sections: Array<string>;
  has_slider: boolean;
}

/** The reply to `POST /_open` and `POST /_pin`. */
interface OpenedScenario {
  query: string;
}

/** The body of `POST /_start`: what is typed in the panel "My own mission". */
interface MissionAnswers {
  size: string;
  values: Record<string, string>;
  revises: string;
  wants_concepts: boolean;
  is_above_equator: boolean;
}

/** The body of `POST /_pin`: the query of the current scenario, and of the one to pin in it. */
interface PinOrder {
  query: string;
  other: string;
}

/** The reply to `POST /_start` if it cannot give an `OpenedScenario`: each cause by its key. */
interface RefusedAnswers {
  faults: Record<string, string>;
}

/** The reply to `POST /_elements`: the objects of all that this tab has uploaded. */
interface ElementList {
  catalogue: string;
  objects: Array<[string, string, Array<string>]>;
  warnings: Array<string>;
}

/** The body of `POST /_choose`. */
interface ObjectChoice {
  catalogue: string;
  query: string;
  action: "interrogator" | "cubesat" | "relay" | "fleet" | "renew" | "upload" | "span" | "look";
  key: string;
  start_utc: string;
  has_ranked_start: boolean;
}

/** What the page says beside a chosen element set. */
interface SetRemark {
  text: string;
  offer: string;
}

/** The reply to `POST /_choose`: the keys to remove and then to set, and what to say. */
interface ChosenSets {
  removed: Array<string>;
  edits: Record<string, string>;
  replaced: string;
  remarks: Record<string, SetRemark>;
}

/** A refused request, or a job that ended without a result. */
interface Failure {
  error: string;
}

/** A running job's fraction done (`share`) and remark, or a waiting job's place in the queue. */
interface JobProgress {
  id: string;
  clock: number;
  share?: number;
  remark?: string;
  place?: number;
  so_far?: Record<string, Content>;
}

/** The contents that a job drew, by view. A workbook comes in base64, in place of HTML. */
interface JobResult {
  result: Record<string, Content>;
  cached?: boolean;
}

type JobOutcome = JobResult | Failure;

/** The output of a job's Dash callback. */
interface JobEnd {
  id: string;
  outcome: JobOutcome;
}
