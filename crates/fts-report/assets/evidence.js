// Stepping through counterexamples and witnesses.

const productsOf = (set) => (set.expression === "true" ? [`all ${set.size}`] : [`${set.size}: `, code(set.expression)]);

function evidenceSection(property) {
  const groups = property.evidence ?? [];
  const body = element("div", { class: "split" });
  const tabs = groups.map((group, index) => {
    const number = groups.slice(0, index + 1).filter((other) => other.verdict === group.verdict).length;
    const kind = group.verdict === "violated" ? "✗ Counterexample" : "✓ Witness";
    return button(`${kind} ${number}`, () => (holds(group.set) ? open(index) : choose(group.sample)), { "data-evidence": index });
  });
  const section = element("section", {}, element("h2", {}, groups.length ? "Why" : "The model"), element("div", { class: "row" }, tabs), body);
  if (!groups.length && !data.model) return null;

  function open(index) {
    tabs.forEach((tab, other) => tab.setAttribute("aria-pressed", other === index));
    const group = groups[index];
    const graph = data.model ?? group?.picture;
    const picture = graph && createPicture(graph, "The model. What the chosen product lacks is dashed.");
    const lacking = !property.left?.empty && holds(property.left?.set ?? 0);
    const panel = group
      ? stepper(group, graph, picture)
      : element("p", {}, lacking ? "This product's evidence is left out; raise --max-evidence." : "The chosen product satisfies the property, and no single run shows why.");
    const legend = graph ? "What the chosen product lacks or cannot reach is dashed." : group && "This evidence is too large to draw.";
    body.replaceChildren(element("div", {}, panel, legend && note(legend)), picture?.frame ?? "");
  }
  watch(section, () => open(groups.findIndex((group) => holds(group.set))));
  return section;
}

function stepper(group, graph, picture) {
  const { steps, stem } = group;
  const isRun = stem !== null;
  const loops = isRun && stem < group.length && steps.length === group.length;
  const items = steps.map((step, index) =>
    element("li", { class: isRun && index >= stem ? "loop" : "" }, !isRun && [code(step.from), " "], element("b", {}, step.action), " → ", code(step.to)),
  );
  const list = element("div", { class: "scroll", tabindex: 0 }, element("ol", { class: "steps" }, items));
  const status = element("p", { role: "status", "data-step": "" });
  let taken = 0;
  const go = (next) => {
    taken = next > steps.length && loops ? stem + 1 : Math.max(0, Math.min(next, steps.length));
    const step = steps[taken - 1];
    items.forEach((item, index) => item.setAttribute("aria-current", index === taken - 1));
    if (step) reveal(list, items[taken - 1]);
    picture?.show(steps.map(({ edge }) => edge), step ? graph.edges[step.edge].to : graph.initial, step?.edge);
    const isLast = taken === group.length;
    const ending = !isRun || !isLast ? "" : loops ? ` Steps ${stem + 1} to ${taken} repeat for ever.` : group.deadlock ? " It stays in this deadlock for ever." : " That decides it.";
    status.replaceChildren(step ? `Step ${taken} of ${group.length}: ${step.action}.` : `Start in ${group.start}.`, ending);
    back.setAttribute("aria-disabled", taken === 0);
    forward.setAttribute("aria-disabled", taken === steps.length && !loops);
  };
  const back = button("← Back", () => go(taken - 1), { "data-action": "back" });
  const forward = button("Next →", () => go(taken + 1), { "data-action": "next" });
  const onkeydown = (event) => {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (direction) go(taken + direction);
  };
  go(0);
  return element(
    "div",
    {},
    element("p", {}, "For ", productsOf(group)),
    !isRun && note("No single run shows it. These transitions together do."),
    element("div", { class: "row", onkeydown }, back, forward),
    status,
    list,
    steps.length < group.length && note(`${group.length - steps.length} more steps are in the JSON report.`),
  );
}
