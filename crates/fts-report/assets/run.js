// One run, step by step: its chart, the variables, the source and the drawings.

const instanceName = (index) => data.instances[index] ?? "model";

/** Where each process is, and what each variable holds, after so many steps. */
function stateAfter(run, taken) {
  const [locations, values] = [[...run.locations], new Map(run.values)];
  for (const step of run.steps.slice(0, taken)) {
    step.moves.forEach(([instance, location]) => (locations[instance] = location));
    step.changes.forEach(([name, value]) => values.set(name, value));
  }
  return { locations, values };
}

/** A row for the start and for each step, and a lifeline for each process that moves. */
function sequenceChart(run, go) {
  const moving = [...new Set(run.steps.flatMap((step) => step.moves.map(([instance]) => instance)))].sort((a, b) => a - b);
  const present = run.locations.flatMap((location, index) => (location === null ? [] : [index]));
  const columns = present.length <= 4 || !moving.length ? present.slice(0, 8) : moving;
  const has = (key) => run.steps.some((step) => step[key].length);
  const isChart = data.instances.length > 1;
  const lifeline = (instance, moves, joins) => {
    const [first, last] = [moves[0]?.[0], moves.at(-1)?.[0]];
    const location = moves.find(([mover]) => mover === instance)?.[1];
    const links = joins && [instance > first && instance <= last && "from-left", instance >= first && instance < last && "to-right"];
    const classes = [isChart && "lifeline", ...(links || [])].filter(Boolean).join(" ");
    return element("td", { class: classes }, location !== undefined && element("span", { class: "location" }, location));
  };
  const row = (step, number) =>
    element(
      "tr",
      { class: [number > run.stem && "loop", number === run.failsAfter && "fails"].filter(Boolean).join(" "), onclick: () => go(number), "data-row": number },
      element("td", { class: "number" }, number || ""),
      element("th", { scope: "row" }, step.action),
      columns.map((instance) => lifeline(instance, step.moves, number > 0)),
      has("changes") && element("td", { class: "wraps" }, code(step.changes.map(([name, value]) => `${name}=${value}`).join(", "))),
      has("guard") && element("td", { class: "wraps" }, code(step.guard)),
    );
  const start = { action: "start", moves: run.locations.map((location, index) => [index, location]), changes: [], guard: "" };
  const rows = [start, ...run.steps].map(row);
  const heads = [isChart ? columns.map(instanceName) : ["State"], has("changes") ? ["Changes"] : [], has("guard") ? ["Needs"] : []];
  const head = (text, index) => element("th", { scope: "col", class: isChart && index >= 2 && index < columns.length + 2 ? "process" : "" }, text);
  const table = element("table", { class: "chart" }, element("thead", {}, element("tr", {}, ["", "Step", ...heads.flat()].map(head))), element("tbody", {}, rows));
  const frame = element("div", { class: "scroll tall", tabindex: 0, "data-chart": "" }, table);
  const resting = present.filter((instance) => !columns.includes(instance)).map((instance) => `${instanceName(instance)}.${run.locations[instance]}`);
  const absent = run.locations.flatMap((location, instance) => (location === null ? [instanceName(instance)] : []));
  const listing = (lead, names) => names.length > 0 && note(lead, code(names.slice(0, 12).join(", ")), names.length > 12 && ", …");
  const show = (taken) => {
    rows.forEach((line, number) => line.setAttribute("aria-current", number === taken));
    reveal(frame, rows[taken].firstChild);
  };
  return { node: element("div", {}, frame, listing("Not moving: ", resting), listing("Absent: ", absent)), show };
}

function variableTable(run) {
  const body = element("tbody", {});
  const head = element("thead", {}, element("tr", {}, ["Variable", "Value"].map((text) => element("th", { scope: "col" }, text))));
  const node = element("div", { class: "scroll tall", tabindex: 0, "data-variables": "" }, element("table", {}, head, body));
  const show = (taken) => {
    const before = stateAfter(run, Math.max(0, taken - 1)).values;
    const row = ([name, value]) => {
      const isChanged = before.get(name) !== value;
      const was = isChanged && [element("s", {}, before.get(name) ?? ""), " → "];
      return element("tr", { class: isChanged ? "changed" : "" }, element("th", { scope: "row" }, code(name)), element("td", {}, was, value));
    };
    body.replaceChildren(...[...stateAfter(run, taken).values].map(row));
    const first = body.querySelector(".changed");
    if (first) reveal(node, first);
  };
  return { node, show };
}

function sourceView(run) {
  const line = ([number, text]) => element("div", {}, element("span", { class: "number" }, number), text);
  const lines = new Map(data.source.map((entry) => [entry[0], line(entry)]));
  const node = element("div", { class: "source", tabindex: 0, "aria-label": "The source", "data-source": "" }, [...lines.values()]);
  const show = (taken) => {
    const current = run.steps[taken - 1]?.lines ?? [];
    lines.forEach((shown, number) => shown.setAttribute("aria-current", current.includes(number)));
    if (lines.has(current[0])) reveal(node, lines.get(current[0]).firstChild);
  };
  return { node, show };
}

const DASHED = "What the chosen product lacks or cannot reach is dashed.";

/** A drawing that no screen holds at a readable size starts as an overview. */
function zoomButton({ frame, width }) {
  if (width < 1400) return null;
  const toggle = () => {
    zoom.textContent = frame.classList.toggle("overview") ? "Enlarge" : "Show the whole";
    const current = frame.querySelector(".node.current");
    if (current) reveal(frame, current);
  };
  const zoom = button("", toggle, { "data-action": "zoom" });
  toggle();
  return zoom;
}

/** The flat model, or each process as it is written. Without a run, nothing is marked. */
function drawings(run) {
  if (data.model) {
    const picture = createPicture(data.model, `The model. ${DASHED}`);
    const show = (taken) => {
      const edges = run.steps.map((step) => step.edge);
      const edge = edges[taken - 1];
      picture.show(edges, [taken ? data.model.edges[edge].to : data.model.initial], [edge]);
    };
    return { node: element("div", {}, picture.frame, note(DASHED)), show };
  }
  const parts = (data.templates ?? []).map(({ name, instances, picture: graph }) => {
    const picture = graph && createPicture(graph, `The process ${name}. ${DASHED}`, 0.9);
    const caption = [name || "The model", instances.length > 1 && ` (${instances.length} instances)`];
    const edgesOf = (steps) => graph.edges.flatMap((edge, index) => (steps.some((step) => step?.rules.includes(edge.rule)) ? [index] : []));
    const show = (taken) => {
      const { locations } = stateAfter(run, taken);
      const occupied = instances.map((instance) => graph.nodes.findIndex((node) => node.name === locations[instance]));
      picture.show(edgesOf(run.steps), occupied, edgesOf([run.steps[taken - 1]]));
    };
    const node = element("figure", { "data-process": name }, element("figcaption", {}, caption, picture && zoomButton(picture)), picture ? picture.frame : note("It is too large to draw."));
    return { node, show: picture ? show : () => {} };
  });
  const node = parts.length > 0 && element("div", {}, element("div", { class: "processes" }, parts.map((part) => part.node)), note(DASHED));
  return { node, show: (taken) => parts.forEach((part) => part.show(taken)) };
}

function runView(run, ending) {
  const { steps, stem, length } = run;
  const loops = stem < length && steps.length === length;
  const status = element("span", { role: "status", "data-step": "" });
  let taken = 0;
  const go = (next) => {
    taken = next > steps.length && loops ? stem + 1 : Math.max(0, Math.min(next, steps.length));
    views.forEach((view) => view?.show(taken));
    const end = loops ? ` Steps ${stem + 1} to ${length} repeat for ever.` : run.deadlock ? " Nothing can move." : " That decides it.";
    status.replaceChildren(taken ? `Step ${taken} of ${length}: ${steps[taken - 1].action}.` : "At the start.", taken === length ? end : "");
    back.setAttribute("aria-disabled", taken === 0);
    forward.setAttribute("aria-disabled", taken === steps.length && !loops);
  };
  const back = button("← Back", () => go(taken - 1), { "data-action": "back" });
  const forward = button("Next →", () => go(taken + 1), { "data-action": "next" });
  const onkeydown = (event) => {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (direction) go(taken + direction);
  };
  const views = [sequenceChart(run, go), run.values.length ? variableTable(run) : null, data.source ? sourceView(run) : null, drawings(run)];
  const [chart, variables, source, drawn] = views.map((view) => view?.node);
  go(0);
  const legend = [
    run.failsAfter <= steps.length && run.failsAfter !== null && "✗ marks where the named part of the formula fails.",
    loops && "The steps with a double line repeat for ever.",
    steps.length < length && `${length - steps.length} more steps are in the JSON report.`,
  ].filter(Boolean);
  const beside = variables ?? (data.model && drawn);
  return element(
    "div",
    { class: "run" },
    length > 0 && element("div", { class: "row", onkeydown }, back, forward, status),
    element(
      "div",
      { class: variables ? "with-variables" : beside ? "split" : "" },
      element("div", {}, chart, legend.length > 0 && note(legend.join(" "))),
      beside,
    ),
    ending,
    length > 0 && source,
    beside !== drawn && drawn,
  );
}
