// Puts the page together.

function matrixSection() {
  const { columns, rows, byClass, complete } = data.matrix;
  // With many columns the signs alone have to do.
  const cell = (value) =>
    element("td", { class: look(value).tone, "aria-label": value }, look(value).sign, columns.length <= 5 && ` ${value}`);
  const lines = rows.map((row) => {
    const cells = row.cells.map(cell);
    const name = code(row.name === "true" ? "all products" : row.name);
    const head = element("th", { scope: "row" }, data.picker ? button(name, () => choose(row.sample)) : name);
    const line = element("tr", {}, head, byClass && element("td", {}, row.size), cells);
    watch(line, () => line.setAttribute("aria-current", Boolean(data.picker) && holds(row.set)));
    return line;
  });
  const heads = [byClass ? "Class of products" : "Product", ...(byClass ? ["Size"] : []), ...columns];
  const table = element(
    "table",
    {},
    element("thead", {}, element("tr", {}, heads.map((head) => element("th", { scope: "col" }, head)))),
    element("tbody", {}, lines),
  );
  return element(
    "section",
    {},
    element("h2", {}, data.heading ?? "Verdicts"),
    element("div", { class: "scroll", tabindex: 0 }, table),
    !complete && note(`Only the first ${rows.length} classes are shown.`),
    data.counts && note(data.counts),
  );
}

function propertySummary(property) {
  const badge = element("span", { role: "status", "data-verdict": "" });
  const redraw = () => {
    const verdict = holds(property.satisfied.set) ? "satisfied" : "violated";
    badge.className = `badge ${look(verdict).tone}`;
    badge.textContent = `${look(verdict).sign} ${verdict} by the chosen product`;
  };
  if (data.picker) watch(badge, redraw);
  const side = (verdict) => !property[verdict].empty && element("p", {}, `${look(verdict).sign} ${verdict} by `, productsOf(property[verdict]));
  const blame = property.blame ?? [];
  return [
    element("p", {}, code(property.formula), " ", badge),
    property.fairness && element("p", {}, "Under fairness: ", code(property.fairness)),
    side("satisfied"),
    side("violated"),
    ...property.idle.map((idle) => element("p", {}, "⚠ ", code(idle.part), " does not matter to ", productsOf(idle))),
    blame.length > 0 && element("p", {}, "To blame: ", blame.flatMap((cube, index) => [index ? ", or " : "", code(cube)]), property.irrelevant && `. No difference: ${property.irrelevant}.`),
  ];
}

function propertySections() {
  const [summary, details] = [element("div", {}), element("div", {})];
  const tabs = data.properties.map((property, index) => button(property.name, () => open(index), { "data-property": index }));
  function open(index) {
    const property = data.properties[index];
    tabs.forEach((tab, other) => tab.setAttribute("aria-pressed", other === index));
    summary.replaceChildren(...propertySummary(property).filter(Boolean));
    const game = property.game && gameSection(property.game, "The model-checking game");
    details.replaceChildren(...[evidenceSection(property), game].filter(Boolean));
  }
  open(firstViolated);
  const heading = tabs.length > 1 ? [element("h2", {}, "Properties"), element("div", { class: "row" }, tabs)] : element("h2", {}, data.properties[0].name);
  return [element("section", {}, heading, summary), details];
}

// The page opens on a violation, if there is one.
const firstViolated = Math.max(0, data.properties?.findIndex((property) => !property.violated.empty) ?? 0);
product = new Set((data.properties?.[firstViolated].evidence?.[0] ?? data.matrix.rows[0]).sample);

const tooLarge = () => element("section", {}, note("This game is too large to draw."));
const sections = data.properties ? propertySections() : data.game ? gameSection(data.game, "The game") : tooLarge();
document.body.prepend(
  element("header", {}, element("h1", {}, data.title), `${data.size} · fts-mc`),
  element("div", { class: "layout" }, picker(), element("main", {}, matrixSection(), sections)),
);
