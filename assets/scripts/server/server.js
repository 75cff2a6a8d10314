// Makes requests of the server, and reads its answer to a question a line of JSON at a time.

const SILENCE_MS = 4000;
const LONGEST_SILENCE_MS = 60000;
// A proxy's rate limit, or a worker with too many requests in line.
const TRY_LATER = [429, 503];
const RETRY_PAUSES_MS = [500, 1500, 4000];

/** @type {(route: string, request: RequestInit) => Promise<Response | null>} */
export const send = (route, request) =>
  fetch(document.body.dataset.prefix + route, request).catch(() => null);

/** @type {(route: string, body: BodyInit) => Promise<Response>} */
export async function post(route, body) {
  const response = await send(route, { method: "POST", body });
  if (!response)
    throw new Error("The server cannot be reached, or has refused an upload that is too large.");
  if (response.ok) return response;
  /** @type {Partial<Failure>} */
  const { error } = await response.json().catch(() => ({}));
  const message = error ?? `The server answered ${response.status} ${response.statusText}.`;
  throw new Error(message, { cause: response.status });
}

/** @type {(question: Question, signal: AbortSignal) => Promise<Response | null>} */
async function responseTo(question, signal) {
  const headers = { "Content-Type": "application/json" };
  const request = { method: "POST", headers, body: JSON.stringify(question), signal };
  let response = await send("_answer", request);
  for (const pause of RETRY_PAUSES_MS) {
    if (!response || !TRY_LATER.includes(response.status)) break;
    await new Promise((go) => setTimeout(go, pause));
    response = await send("_answer", request);
  }
  return response;
}

/**
 * A question may wait its turn in silence, so the health check tells a busy server from a dead
 * one. Gives the function that ends the watch.
 * @param {() => void} onLost
 */
function watchSilence(onLost) {
  const since = performance.now();
  let isWatching = true;
  async function check() {
    const health = await send("healthz", { signal: AbortSignal.timeout(SILENCE_MS) });
    if (!isWatching) return;
    const isAlive = health && (health.ok || TRY_LATER.includes(health.status));
    if (!isAlive || performance.now() - since > LONGEST_SILENCE_MS) onLost();
    else timer = setTimeout(check, SILENCE_MS);
  }
  let timer = setTimeout(check, SILENCE_MS);
  return () => {
    isWatching = false;
    clearTimeout(timer);
  };
}

/** @type {(question: Question, signal: AbortSignal, onLost: () => void) => AsyncGenerator<AnswerPart>} */
export async function* answerTo(question, signal, onLost) {
  let stopWatching = watchSilence(onLost);
  try {
    const response = await responseTo(question, signal);
    if (!response?.ok || !response.body) return;
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let text = ""; ; ) {
      const chunk = await reader.read().catch(() => null);
      if (!chunk || chunk.done) return;
      stopWatching();
      stopWatching = watchSilence(onLost);
      const lines = (text + chunk.value).split("\n");
      text = lines.pop() ?? "";
      for (const line of lines) yield JSON.parse(line);
    }
  } finally {
    stopWatching();
  }
}
