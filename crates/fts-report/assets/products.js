// The chosen product, and the picker that changes it.

const data = JSON.parse(document.getElementById("data").textContent);

/** Builds an element. Children that are strings stay text. */
function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node[key] = value;
    else node.setAttribute(key, value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

/** It breaks only after `_`, and only if no line can hold it. What is still too long is cut, and has a tooltip. */
function word(text) {
  const parts = text.split(/(?<=_)(?!_)/).flatMap((part, index) => [index > 0 && element("wbr", {}), part]);
  return element("span", text.length > 20 ? { class: "word", title: text } : { class: "word" }, parts);
}
const words = (text) => text.split(" ").flatMap((part, index) => [index > 0 && " ", word(part)]);
const code = (text) => element("code", {}, words(text));
/** What stands between backticks is code. */
const prose = (text) => text.split("`").map((part, index) => (index % 2 ? code(part) : part));
const note = (...children) => element("p", { class: "note" }, ...children);
const button = (label, onclick, attributes = {}) => element("button", { type: "button", onclick, ...attributes }, label);

/** The ids of the chosen product's features. */
let product = new Set();
/** Each part of the page redraws itself when the product changes, for as long as it is shown. */
let watchers = [];

function watch(node, redraw) {
  watchers.push({ node, redraw });
  redraw();
}

function choose(features) {
  product = new Set(features);
  watchers = watchers.filter(({ node }) => node.isConnected);
  watchers.forEach(({ redraw }) => redraw());
}

/** Whether the chosen product is in a set. Without a picker no product is chosen, and all count. */
function holds(set) {
  if (!data.picker) return true;
  while (set > 1) {
    const [feature, absent, present] = data.picker.nodes[set];
    set = product.has(feature) ? present : absent;
  }
  return set === 1;
}

/** The valid product nearest to the chosen one that differs in `feature`, or null. */
function nearestWithOther(feature) {
  const wanted = new Set(product);
  if (!wanted.delete(feature)) wanted.add(feature);
  const { nodes, valid } = data.picker;
  const costs = [Infinity, 0];
  const options = ([tested, absent, present]) => {
    const [same, other] = wanted.has(tested) ? [present, absent] : [absent, present];
    return [same, other, tested === feature ? Infinity : costs[other] + 1];
  };
  // A node comes after its children.
  for (const node of nodes.slice(2)) {
    const [same, , changed] = options(node);
    costs.push(Math.min(costs[same], changed));
  }
  if (costs[valid] === Infinity) return null;
  for (let at = valid; at > 1; ) {
    const [same, other, changed] = options(nodes[at]);
    const keeps = costs[same] <= changed;
    if (!keeps && !wanted.delete(nodes[at][0])) wanted.add(nodes[at][0]);
    at = keeps ? same : other;
  }
  return wanted;
}

/** The chosen product with all that the feature model needs besides, as FeatureIDE stores it. */
function configuration() {
  const { features, additions } = data.picker;
  const escaped = (name) => name.replace(/[&<>"\t\n\r]/g, (letter) => `&#${letter.charCodeAt(0)};`);
  const line = (name, has) => `\t<feature automatic="undefined" manual="${has ? "selected" : "unselected"}" name="${escaped(name)}"/>\n`;
  const added = additions.flatMap(([set, names]) => (holds(set) ? names : []));
  const lines = [...features.map(({ id, name }) => line(name, product.has(id))), ...added.map((name) => line(name, true))];
  return `<?xml version="1.0" encoding="UTF-8"?>\n<configuration>\n${lines.join("")}</configuration>\n`;
}

function saveProduct() {
  const href = URL.createObjectURL(new Blob([configuration()], { type: "application/xml" }));
  element("a", { href, download: "product.xml" }).click();
}

function picker() {
  if (!data.picker) return element("aside", {}, note("This family is too large for a feature picker."));
  const { features, hidden } = data.picker;
  const status = element("p", { class: "note", role: "status" });
  const toggle = (feature) => {
    const [before, next] = [product, nearestWithOther(feature.id)];
    choose(next);
    const others = features.filter(({ id }) => id !== feature.id && before.has(id) !== next.has(id));
    const changes = others.map(({ id, name }) => `${name} ${next.has(id) ? "on" : "off"}`);
    status.replaceChildren(...words(changes.length ? `The feature model also turned ${changes.join(", ")}.` : "").filter(Boolean));
  };
  const labels = features.map((feature) => {
    const box = element("input", { type: "checkbox", "data-feature": feature.name, onchange: () => toggle(feature) });
    box.disabled = nearestWithOther(feature.id) === null;
    watch(box, () => (box.checked = product.has(feature.id)));
    return element("label", {}, box, word(feature.name), box.disabled && element("span", { class: "note" }, "fixed"));
  });
  return element(
    "aside",
    {},
    element("fieldset", {}, element("legend", {}, "Pick a product"), labels),
    features.length + hidden === 0 && note("This model has no features."),
    hidden > 0 && note(`${hidden} more features make no difference here.`),
    features.length + hidden > 0 && data.picker.additions && button("Save as a configuration", saveProduct, { "data-action": "save" }),
    status,
  );
}
