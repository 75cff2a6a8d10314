// The panel "My own mission". The server turns its answers into a scenario, or says what is wrong.

import * as dom from "../core/dom.js";
import * as activity from "../results/activity.js";
import * as session from "../results/session.js";
import * as panels from "../scenario/panels.js";
import * as undo from "../scenario/undo.js";
import * as jobs from "../server/jobs.js";
import * as server from "../server/server.js";

const dialog = dom.find("#own-mission", HTMLDialogElement);
const button = dom.find("#own-start", HTMLButtonElement);
const controls = [
  ...dom.findAll("[data-answer]", HTMLInputElement),
  ...dom.findAll("[data-answer]", HTMLSelectElement),
];
const NOT_OF_A_MISSION = ["name", "interrogator.power_w"];
/** @type {Map<HTMLInputElement | HTMLSelectElement, string>} */
const usual = new Map();
const whose = dom.find("#own-interrogator", HTMLSelectElement);
const revises = dom.find("#own-revises input", HTMLInputElement);
/** @type {Status | null} */
let status = null;
/** The query for which the answers were last filled in. */
let filledFor = "";
/** @param {string} key */
const answerTo = (key) => controls.find(({ dataset }) => dataset.answer === key);
const asked = () => controls.filter((control) => !control.closest("[hidden]"));

function askWhatApplies() {
  for (const question of dom.findAll("[data-if]", HTMLElement)) {
    const [key, ...values] = (question.dataset.if ?? "").split(" ");
    question.hidden = !values.includes(answerTo(key)?.value ?? "");
  }
  const [ours, theirs] = ["cubesat", "interrogator"].map((craft) =>
    Number.parseFloat(answerTo(`orbit.${craft}_altitude_km`)?.value ?? ""),
  );
  const distance = answerTo("contacts.lead_km");
  if (ours === theirs || distance?.ariaInvalid === "true")
    distance?.closest(".question")?.removeAttribute("hidden");
  dom.byId("own-hardware").hidden = revises.checked;
}

/** The answers are those of the open scenario if it has a mission, and else the usual ones. */
function fill() {
  if (!status || status.query === filledFor) return;
  const { fields, valid } = status;
  filledFor = status.query;
  const isMission = controls.some(
    ({ dataset: { answer = "" } }) => !NOT_OF_A_MISSION.includes(answer) && fields[answer]?.changed,
  );
  const size = document.querySelector('.sizes [aria-pressed="true"]')?.textContent ?? "";
  for (const control of controls)
    control.value = isMission ? (fields[control.dataset.answer ?? ""]?.text ?? size) : "";
  dom.find("#own-datum", HTMLSelectElement).value = "mean";
  // An open mission already has an interrogator, unless its concepts are being compared.
  if (isMission) whose.value = panels.page?.name === "Design" ? "choose" : "own";
  askWhatApplies();
  // A hidden question keeps its usual answer, since another answer may bring it into view.
  for (const [control, answer] of usual)
    if (!isMission || !(control.value || asked().includes(control))) control.value = answer;
  revises.checked = isMission && valid;
  dom.byId("own-revises").hidden = !revises.checked;
  mark({});
}

/**
 * Each fault stands beside its answer. One that belongs to no answer stands above the button.
 * @param {RefusedAnswers["faults"]} faults
 */
function mark(faults) {
  const left = new Map(Object.entries(faults));
  for (const control of controls) control.ariaInvalid = `${left.has(control.dataset.answer ?? "")}`;
  askWhatApplies();
  for (const control of asked()) {
    const key = control.dataset.answer ?? "";
    dom.byId(`${control.id}-fault`).textContent = left.get(key) ?? "";
    left.delete(key);
  }
  const firstWrong = asked().find((control) => control.matches("[aria-invalid=true]"));
  const rest = firstWrong ? [] : [...left].filter(([, cause]) => cause);
  dom.byId("own-faults").textContent = rest
    .map((fault) => fault.filter(Boolean).join(": "))
    .join(" ");
  dom.byId("own-faults").hidden = !rest.length;
  firstWrong?.focus();
}

async function start() {
  const { size, interrogator, datum, ...values } = Object.fromEntries(
    asked().map(({ dataset, value }) => [dataset.answer, value]),
  );
  const wants_concepts = interrogator === "choose";
  /** @type {MissionAnswers} */
  const answers = {
    size,
    values,
    revises: revises.checked ? filledFor : "",
    wants_concepts,
    is_above_equator: datum === "equator",
  };
  /** @type {OpenedScenario | RefusedAnswers} */
  const reply = await (await server.post("_start", JSON.stringify(answers))).json();
  mark("faults" in reply ? reply.faults : {});
  // The user may have cancelled while the server was answering.
  if ("faults" in reply || !dialog.open) return;
  dialog.close();
  undo.replace(reply.query, "Your answers have replaced the scenario that was open.");
  if (!wants_concepts) return;
  panels.go("Design");
  await jobs.start("concepts", "Design");
}

export function enableOwnMission() {
  const today = new Date();
  const inAYear = new Date(Date.UTC(today.getFullYear() + 1, today.getMonth()));
  dom.find("#own-contacts-start_utc", HTMLInputElement).value = inAYear.toISOString().slice(0, 10);
  for (const control of controls) usual.set(control, control.value);
  button.addEventListener("click", async () => {
    button.disabled = true;
    await activity
      .busyWith(start())
      .catch((/** @type {Error} */ error) => mark({ "": error.message }));
    button.disabled = false;
  });
  dom.on("keydown", "input[data-answer]", Element, (_, event) => {
    if (event.key === "Enter") button.click();
  });
  dom.on("click", '[data-dialog="own-mission"]', Element, () =>
    activity.busyWith(session.answered().then(fill)),
  );
  session.onStatus((next) => {
    status = next;
  });
  dialog.addEventListener("input", askWhatApplies);
  askWhatApplies();
}
