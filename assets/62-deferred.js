// Views for which an edit ran out of time are drawn by a job, which starts and stops by itself.
Retrolink.deferred = (() => {
  const { dom, jobs, session, views } = Retrolink;
  const KIND = "deferred";
  const bar = dom.byId("deferred");
  /** @type {Array<() => void>} */
  const waiting = [];

  /**
   * Resolves once the job has ended, in whatever way.
   * @type {typeof Retrolink.deferred.draw}
   */
  async function draw(page) {
    const wanted = views.deferred().map(({ id }) => id);
    const job = jobs.get(KIND);
    const isOnItsWay =
      job?.state === "running" && wanted.every((id) => job.order.views.includes(id));
    if (!wanted.length) jobs.cancel(KIND);
    else if (!isOnItsWay) jobs.start(KIND, page, { views: wanted });
    bar.hidden = !wanted.length;
    if (wanted.length) await new Promise((ended) => waiting.push(() => ended(null)));
  }

  jobs.onChange(({ order, state }) => {
    if (order.kind !== KIND || state === "running" || state === "drawing") return;
    bar.hidden = !views.deferred().length;
    for (const ended of waiting.splice(0)) ended();
  });
  session.onStatus(() => {
    const job = jobs.get(KIND);
    const isWanted = job?.state === "running" && job.order.page === session.page()?.name;
    if (isWanted && !job.isOutdated) return;
    jobs.cancel(KIND);
    bar.hidden = true;
  });

  return { draw };
})();
