// The results of jobs outlast a reload: the tab keeps their orders, and the server their results.
Retrolink.keptResults = (() => {
  const { jobs, memory, server, session, views } = Retrolink;
  // These draw no view of their own.
  const NOT_KEPT = ["deferred", "report", "workbook"];
  /** The last that ended well, of each kind on each page, the newest first. */
  let orders = memory.load("results", /** @type {JobOrder[]} */ ([]));
  let isRestored = false;

  /** @param {JobOrder[]} kept */
  function keep(kept) {
    orders = kept;
    memory.save("results", orders);
  }

  /** @param {JobOrder} order */
  async function restore(order) {
    const response = await server.send("_result", { method: "POST", body: order.id });
    if (!response?.ok) return;
    /** @type {JobOutcome} */
    const outcome = await response.json();
    if ("error" in outcome) return keep(orders.filter((one) => one !== order));
    // A newer run may have ended meanwhile.
    if (!orders.includes(order)) return;
    await views.addJobResults(outcome.result);
    jobs.restore(order, outcome);
  }

  async function restoreAll() {
    for (const order of orders) await restore(order);
  }

  jobs.onChange(({ order, state }) => {
    const isKnown = orders.some(({ id }) => id === order.id);
    if (state !== "done" || isKnown || NOT_KEPT.includes(order.kind)) return;
    keep([order, ...orders.filter(({ kind, page }) => kind !== order.kind || page !== order.page)]);
  });
  session.onStatus(() => {
    if (!isRestored) session.busyWith(restoreAll());
    isRestored = true;
  });

  return {
    forget(view) {
      keep(orders.filter(({ kind }) => kind !== view));
      views.dropJobResult(view);
    },
  };
})();
