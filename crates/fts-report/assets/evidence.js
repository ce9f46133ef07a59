// Reasons, witnesses and the full evidence of one property.

/** A set of products after some words. An expression of more than a few lines is folded, or it would push the run out of sight. */
function productLine(lead, set, remark = "") {
  if (set.expression === "true") return element("p", {}, lead, `all ${set.size}`);
  if (set.expression.length < innerWidth / 8) return element("p", {}, lead, `${set.size}${remark}: `, code(set.expression));
  return element("details", { class: "products" }, element("summary", {}, lead, set.size, remark), code(set.expression));
}

/** Shows the group that has the chosen product. Each group has its `label`, `attributes` and `view`. */
function groupTabs(groups, otherwise) {
  const body = element("div", {});
  const tabs = groups.map((group, index) => button(group.label, () => (holds(group.set) ? open(index) : choose(group.sample)), group.attributes));
  function open(index) {
    tabs.forEach((tab, other) => tab.setAttribute("aria-pressed", other === index));
    body.replaceChildren(...(groups[index]?.view() ?? otherwise()).filter(Boolean));
  }
  const node = element("div", {}, tabs.length > 0 && element("div", { class: "row tabs" }, tabs), body);
  watch(node, () => open(groups.findIndex((group) => holds(group.set))));
  return node;
}

function reasonView(reason) {
  const listed = (lacks) => (lacks.length > 1 ? element("ul", {}, lacks.map((lack) => element("li", {}, prose(lack)))) : prose(lacks.join("")));
  const waiting = reason.waiting.map(([location, lacks]) => element("li", {}, element("b", {}, code(location)), ": ", listed(lacks)));
  const ending = waiting.length > 0 && element("div", { "data-waiting": "" }, element("p", {}, "Then nothing can move:"), element("ul", {}, waiting));
  return [
    element("p", { class: "summary", "data-summary": "" }, prose(reason.summary.replace(/^a/, "A"))),
    productLine("For ", reason, `, ${reason.share} of the violators`),
    runView(reason.run, ending),
  ];
}

function evidenceView(group) {
  const lead = productLine("For ", group);
  if (group.run) return [lead, runView(group.run)];
  const { transitions, length } = group;
  const items = transitions.map(([from, action, to]) => element("li", {}, code(from), " ", element("b", {}, action), " → ", code(to)));
  const graph = group.picture ?? data.model;
  const picture = graph && createPicture(graph, "The part of the model that shows it.");
  if (picture && !group.picture) picture.show(transitions.map((transition) => transition[3]), [], []);
  return [
    lead,
    note("No single run shows it. These transitions together do."),
    element("div", { class: "scroll", tabindex: 0 }, element("ol", { class: "steps" }, items)),
    transitions.length < length && note(`${length - transitions.length} more transitions are in the JSON report.`),
    picture?.frame,
  ];
}

function evidenceGroups(property, verdict, kind) {
  const groups = (property.evidence ?? []).filter((group) => group.verdict === verdict);
  return groups.map((group, index) => ({ ...group, label: `${kind} ${index + 1}`, attributes: { [`data-${verdict}`]: index }, view: () => evidenceView(group) }));
}

function reasonSection(property) {
  const reasons = (property.reasons ?? []).map((reason, index) => ({
    ...reason,
    label: `✗ Reason ${index + 1} · ${reason.share}`,
    attributes: { "data-reason": index, title: `${reason.share} of the violators` },
    view: () => reasonView(reason),
  }));
  const groups = [...reasons, ...evidenceGroups(property, "satisfied", "✓ Witness")];
  const otherwise = () => {
    const isLeftOut = !property.left?.empty && holds(property.left?.set ?? 0);
    const text = isLeftOut ? "This product's run is left out; raise --max-evidence." : "The chosen product satisfies the property, and no single run shows why.";
    return [element("p", {}, text), drawings(null).node];
  };
  return element("div", { "data-why": "" }, groupTabs(groups, otherwise));
}

function blameSection(property) {
  const item = ([cube, share]) => element("li", {}, code(cube), element("span", { class: "note" }, ` · ${share} of the violators`));
  const blame = (property.blame ?? []).map(item);
  const irrelevant = property.irrelevant && note(words(`No difference: ${property.irrelevant}.`));
  return blame.length > 0 && element("section", { "data-blame": "" }, element("h2", {}, "To blame"), element("ul", {}, blame), irrelevant);
}

/** A section that is built when it is first opened. */
function folded(title, key, build) {
  const details = element("details", { [`data-${key}`]: "" }, element("summary", {}, title));
  details.ontoggle = () => details.children.length === 1 && details.append(build());
  return details;
}

function evidenceSection(property) {
  const groups = evidenceGroups(property, "violated", "✗ Counterexample");
  const otherwise = () => [element("p", {}, "The chosen product has none of these.")];
  return groups.length > 0 && folded("The full evidence", "evidence", () => groupTabs(groups, otherwise));
}
