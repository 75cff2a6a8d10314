// The bars that start, follow and cancel background jobs.
(() => {
  const { dom, session, url } = Retrolink;
  const SILENCE_MS = 12000;
  /**
   * @typedef {object} Job
   * @property {string} text
   * @property {string} [page]
   * @property {boolean} [running]
   * @property {boolean} [failed]
   * @property {boolean} [cancelled]
   * @property {number} [share]
   * @property {string[]} [views] Those that it drew, once it is done.
   * @property {number} [timer]
   */
  /** @type {Map<string, Job>} */
  const jobs = new Map();
  let valid = false;

  /** @type {(kind: string, store: "order" | "cancel", data: unknown) => void} */
  const send = (kind, store, data) => dash_clientside.set_props(`${kind}-${store}`, { data });
  const triggeringKind = () => dash_clientside.callback_context.triggered_id.replace(/-\w+$/, "");

  /** @param {Element} element */
  const kindOf = (element) => element.closest(".job")?.getAttribute("data-job") ?? "";

  /** @param {Job} job */
  function statusOf(job) {
    if (job.page !== session.page()?.name && !job.running) return "";
    if (!job.views) return job.text;
    const current = job.views.filter(session.isCurrent).length;
    if (current === job.views.length) return job.text;
    return current
      ? "Some results are for other inputs, and hidden."
      : "The inputs have changed: run it again.";
  }

  function paint() {
    for (const bar of dom.findAll(".job", HTMLElement)) {
      const job = jobs.get(kindOf(bar)) ?? { text: "", page: session.page()?.name };
      const run = dom.find(".run", HTMLButtonElement, bar);
      const progress = dom.find("progress", HTMLProgressElement, bar);
      const cancel = dom.find(".cancel", HTMLButtonElement, bar);
      const status = dom.find(".job-status", Element, bar);
      bar.dataset.state = job.running
        ? "running"
        : job.failed
          ? "failed"
          : job.views
            ? "done"
            : "idle";
      run.dataset.label ??= run.textContent;
      run.textContent =
        job.failed && statusOf(job) ? `Retry: ${run.dataset.label}` : run.dataset.label;
      run.disabled = job.running || !valid;
      progress.hidden = cancel.hidden = !job.running;
      if (job.share == null) progress.removeAttribute("value");
      else progress.value = job.share;
      const text = session.page() ? statusOf(job) : "";
      if (bar.dataset.status !== text) status.textContent = text;
      bar.dataset.status = text;
    }
  }

  /** @type {(kind: string, state: Job) => void} */
  function update(kind, state) {
    const { page, timer } = jobs.get(kind) ?? {};
    clearTimeout(timer);
    const job = { page, ...state };
    // Dash gives up silently when a poll fails.
    if (job.running) {
      const lost = { failed: true, text: "The server stopped answering, so the job is lost." };
      job.timer = setTimeout(update, SILENCE_MS, kind, lost);
    }
    jobs.set(kind, job);
    paint();
  }

  /** @param {JobProgress | null} progress */
  function jobProgressed(progress) {
    const kind = triggeringKind();
    const job = jobs.get(kind);
    if (!progress || !job) return;
    // A cancel that came before the job had a handle could not reach it.
    if (job.cancelled) return void send(kind, "cancel", Date.now());
    const { share, remark, place } = progress;
    let text = job.text;
    if (share != null) text = [`${Math.floor(100 * share)}%`, remark].filter(Boolean).join(" · ");
    else if (place) text = `Waiting for a free slot: number ${place} in the queue.`;
    update(kind, { running: true, share: share ?? job.share, text });
  }

  /** @type {(kind: string, outcome: JobOutcome) => Promise<void>} */
  async function ended(kind, outcome) {
    if ("error" in outcome) return update(kind, { failed: true, text: outcome.error });
    const { result, cached } = outcome;
    clearTimeout(jobs.get(kind)?.timer);
    await session.addJobResults(result);
    const done = kind === "monte-carlo" ? "Done: rings and 95% bars are on the charts" : "Done";
    update(kind, {
      views: Object.keys(result),
      text: `${done}${cached ? " (from the cache)" : ""}.`,
    });
  }

  /** @param {JobOutcome | null} outcome */
  function jobEnded(outcome) {
    const kind = triggeringKind();
    if (outcome && jobs.has(kind) && !jobs.get(kind)?.cancelled) ended(kind, outcome);
  }

  dom.on("click", ".job .run", Element, async (button) => {
    const page = session.page()?.name;
    if (!page) return;
    /** @type {JobOrder} */
    const order = { kind: kindOf(button), page, query: url.query(), upload: "" };
    update(order.kind, { running: true, page, text: "Starting…" });
    try {
      if (order.kind === "screen") order.upload = await Retrolink.catalogue.upload();
    } catch (error) {
      return update(order.kind, {
        failed: true,
        text: error instanceof Error ? error.message : "",
      });
    }
    // The time makes a repeated order a new one to Dash.
    send(order.kind, "order", { ...order, at: Date.now() });
  });
  dom.on("click", ".job .cancel", Element, (button) => {
    update(kindOf(button), { cancelled: true, text: "Cancelled." });
    send(kindOf(button), "cancel", Date.now());
  });
  session.onStatus((status) => {
    valid = status.valid;
    paint();
  });
  new MutationObserver(paint).observe(document.body, { attributeFilter: ["data-state"] });
  dash_clientside.retrolink.jobProgressed = jobProgressed;
  dash_clientside.retrolink.jobEnded = jobEnded;
})();
