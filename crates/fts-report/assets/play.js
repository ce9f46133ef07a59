// Playing a game against the optimal strategy.

const RULES = {
  reach: () => "Player 1 wins by reaching a target (double border).",
  "min-reach": () => "Player 1 wants to reach a target (double border) at the least cost.",
  discounted: () => "Player 1 wants the greatest discounted sum of weights.",
  energy: () => "Player 1 has to keep her credit plus the sum of weights from dropping below zero.",
  "mean-payoff": () => "Player 1 wants the greatest average weight in the long run.",
  parity: (game) => `Player 1 wins if the ${game.parity === "max" ? "highest" : "lowest"} priority that repeats is even.`,
};

function gameSection(game) {
  const picture = createPicture(game, "The game, with the winner or the value of each vertex for the chosen product.");
  const status = element("p", { role: "status", "data-play": "" });
  const moves = element("div", { class: "row" });
  const log = element("ol", { class: "steps" });
  const logFrame = element("div", { class: "scroll", tabindex: 0 }, log);
  const sides = [1, 2].map((player) => button(`Play ${player === 1 ? "◇" : "□"} player ${player}`, () => restart(player), { "data-side": player }));
  const hasTargets = game.objective.endsWith("reach");
  const hasWeights = !["reach", "parity"].includes(game.objective);
  const sum = (edges) => Number(edges.reduce((total, index) => total + Number(game.edges[index].weight), 0).toPrecision(12));
  let reader = 1;
  let path = [];

  const describe = (index) => {
    const { action, weight, to } = game.edges[index];
    return [action === "tau" ? "" : `${action} `, hasWeights ? `(${weight}) ` : "", "→ ", code(game.nodes[to].name)];
  };

  /** What has happened if the play is over, else null. */
  function outcome(at, options) {
    const winner = (player) => (player === reader ? "You win." : "You lose.");
    const cost = hasWeights ? ` The weights add up to ${sum(path)}.` : "";
    const { player, target } = game.nodes[at];
    if (hasTargets && target) return `Player 1 has reached a target.${cost || ` ${winner(1)}`}`;
    if (!options.length) return `Player ${player} cannot move. ${winner(3 - player)}${cost}`;
    const first = path.findIndex((index) => game.edges[index].from === at);
    if (first < 0) return null;
    const cycle = path.slice(first);
    const lead = "The play has come full circle. If it goes on like this,";
    if (hasTargets) return `${lead} no target is ever reached. ${winner(2)}`;
    if (hasWeights) return `${lead} each lap of ${cycle.length} moves adds ${sum(cycle)}.`;
    const priority = Math[game.parity](...cycle.map((index) => game.nodes[game.edges[index].to].priority));
    return `${lead} priority ${priority} decides. ${winner(1 + (priority % 2))}`;
  }

  /** Lets the strategy move until it is the reader's turn or the play is over. */
  function proceed() {
    const at = path.length ? game.edges[path.at(-1)].to : game.initial;
    const options = game.edges.flatMap((edge, index) => (edge.from === at && holds(edge.guard) ? [index] : []));
    const ending = outcome(at, options);
    if (!ending && game.nodes[at].player !== reader) {
      path.push(options.find((index) => holds(game.edges[index].chosen)) ?? options[0]);
      return proceed();
    }
    const hadFocus = moves.contains(document.activeElement);
    const move = (index) => button(describe(index), () => (path.push(index), proceed()), { "data-move": index });
    moves.replaceChildren(...(ending ? [button("Play again", () => restart(reader))] : options.map(move)));
    status.replaceChildren(...(ending ? [element("b", {}, ending)] : ["Your move in ", code(game.nodes[at].name), ":"]));
    const mover = (index) => (game.nodes[game.edges[index].from].player === reader ? "You: " : "fts-mc: ");
    log.replaceChildren(...path.map((index) => element("li", {}, mover(index), describe(index))));
    logFrame.scrollTop = logFrame.scrollHeight;
    picture.show(path, [at], path.slice(-1));
    if (hadFocus) moves.firstElementChild.focus({ preventScroll: true });
  }

  function restart(player) {
    [reader, path] = [player, []];
    sides.forEach((side, index) => side.setAttribute("aria-pressed", index + 1 === player));
    proceed();
  }

  const marks = hasWeights ? "Each vertex shows its value." : "✓ marks where player 1 wins, and ✗ where she loses.";
  const rules = note(`${RULES[game.objective](game)} She moves in diamonds and player 2 in boxes; who cannot move loses. ${marks}`);
  const controls = data.picker && [element("div", { class: "row" }, sides), status, moves, logFrame];
  const section = element("div", { class: "split" }, element("div", {}, rules, controls), picture.frame);
  if (data.picker) watch(section, () => restart(reader));
  return section;
}
