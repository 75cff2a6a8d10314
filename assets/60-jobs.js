// The bars that start, follow and cancel background jobs.
(() => {
  const { link, session } = Retrolink;
  const SILENCE_MS = 12000;
  const jobs = new Map();
  let valid = false;

  const send = (kind, store, data) => dash_clientside.set_props(`${kind}-${store}`, { data });
  const triggeringKind = () => dash_clientside.callback_context.triggered_id.replace(/-\w+$/, "");

  function statusOf(job) {
    if (job.page !== session.page().name && !job.running) return "";
    if (!job.views) return job.text;
    const current = job.views.filter(session.isCurrent).length;
    if (current === job.views.length) return job.text;
    return current ? "Some results are for other inputs, and hidden." : "The inputs have changed: run it again.";
  }

  function paint() {
    for (const bar of document.querySelectorAll(".job")) {
      const job = jobs.get(bar.dataset.job) ?? { text: "", page: session.page()?.name };
      const [run, progress, cancel, status] = bar.children;
      bar.dataset.state = job.running ? "running" : job.failed ? "failed" : job.views ? "done" : "idle";
      run.dataset.label ??= run.textContent;
      run.textContent = job.failed && statusOf(job) ? `Retry: ${run.dataset.label}` : run.dataset.label;
      run.disabled = job.running || !valid;
      progress.hidden = cancel.hidden = !job.running;
      if (job.share == null) progress.removeAttribute("value");
      else progress.value = job.share;
      const text = session.page() ? statusOf(job) : "";
      if (status.textContent !== text) status.textContent = text;
    }
  }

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

  async function ended(kind, { result, error, cached }) {
    if (error) return update(kind, { failed: true, text: error });
    clearTimeout(jobs.get(kind).timer);
    await session.addJobResults(result);
    const done = kind === "monte-carlo" ? "Done: rings and 95% bars are on the charts" : "Done";
    update(kind, { views: Object.keys(result), text: `${done}${cached ? " (from the cache)" : ""}.` });
  }

  function jobEnded(outcome) {
    const kind = triggeringKind();
    if (outcome && jobs.has(kind) && !jobs.get(kind).cancelled) ended(kind, outcome);
  }

  document.addEventListener("click", ({ target }) => {
    const kind = target.closest(".job")?.dataset.job;
    if (kind && target.matches(".run")) {
      const page = session.page().name;
      update(kind, { running: true, page, text: "Starting…" });
      send(kind, "order", { kind, page, query: link.query(), at: Date.now() });
    } else if (kind && target.matches(".cancel")) {
      update(kind, { cancelled: true, text: "Cancelled." });
      send(kind, "cancel", Date.now());
    }
  });
  session.onStatus((status) => {
    valid = status.valid;
    paint();
  });
  new MutationObserver(paint).observe(document.body, { attributeFilter: ["data-state"] });
  Object.assign(dash_clientside.retrolink, { jobProgressed, jobEnded });
})();
