// A drawing that follows the chosen product.

/** How a value looks: its class, and a sign that does not rely on colour. */
function look(value) {
  if (value === "satisfied" || value === "win") return { tone: "good", sign: "✓" };
  if (value === "violated" || value === "lose") return { tone: "bad", sign: "✗" };
  return { tone: value === "inf" ? "bad" : "", sign: "" };
}

const valueAt = (node) => node.values.find(([, set]) => holds(set))?.[0];

/** Scrolls `item` into the view of `frame`, and leaves the page where it is. */
function reveal(frame, item) {
  const [outer, inner] = [frame.getBoundingClientRect(), item.getBoundingClientRect()];
  const heading = frame.querySelector("thead")?.offsetHeight ?? 0;
  if (inner.top < outer.top + heading || inner.bottom > outer.bottom) frame.scrollTop += inner.top - outer.top - outer.height / 2;
  if (inner.left < outer.left || inner.right > outer.right) frame.scrollLeft += inner.left - outer.left - outer.width / 3;
}

function createPicture(graph, description, mostZoom = graph.nodes.length > 8 ? 1.1 : 1.4) {
  const frame = element("div", { class: "picture", role: "img", tabindex: 0, "aria-label": description });
  // The only markup that is parsed. fts-mc wrote it, with every name escaped.
  frame.innerHTML = graph.svg;
  const svg = frame.firstElementChild;
  const [, , width] = svg.getAttribute("viewBox").split(" ").map(Number);
  // It grows for a projector and shrinks for a phone, but not below what can be read.
  frame.style.cssText = `--least: ${0.7 * width}px; --most: ${mostZoom * width}px`;
  frame.classList.toggle("wide", width > 750);
  const [nodes, edges] = [".node", ".edge"].map((kind) => [...svg.querySelectorAll(kind)]);
  // The lines go under all the labels, so that none runs through another's text.
  const wires = edges.map((edge) => {
    const wire = edge.cloneNode();
    wire.setAttribute("class", "wire");
    wire.append(...edge.querySelectorAll(".line"));
    edges[0].before(wire);
    return wire;
  });
  const mark = (index, name, isOn) => [edges, wires].forEach((layer) => layer[index].classList.toggle(name, isOn));
  const values = nodes.map((node) => {
    const value = document.createElementNS(svg.namespaceURI, "text");
    value.setAttribute("class", "value");
    value.setAttribute("x", node.dataset.x);
    value.setAttribute("y", node.dataset.y);
    return node.appendChild(value);
  });

  watch(frame, () => {
    const reached = new Set([graph.initial]);
    for (const state of reached) {
      graph.edges.forEach((edge) => edge.from === state && holds(edge.guard) && reached.add(edge.to));
    }
    graph.edges.forEach((edge, index) => mark(index, "absent", !holds(edge.guard) || !reached.has(edge.from)));
    graph.nodes.forEach((node, index) => {
      const value = data.picker ? valueAt(node) : undefined;
      const { tone, sign } = look(value);
      nodes[index].classList.toggle("absent", !reached.has(index));
      for (const name of ["good", "bad"]) nodes[index].classList.toggle(name, tone === name && reached.has(index));
      values[index].textContent = sign || value || "";
    });
  });

  /** Thickens the edges in `marked`, and highlights some nodes and some edges. */
  function show(marked, currentNodes, currentEdges) {
    for (const index of edges.keys()) {
      mark(index, "marked", marked.includes(index));
      mark(index, "current", currentEdges.includes(index));
    }
    nodes.forEach((drawn, index) => drawn.classList.toggle("current", currentNodes.includes(index)));
    if (nodes[currentNodes[0]]) reveal(frame, nodes[currentNodes[0]]);
  }
  return { frame, width, show };
}
