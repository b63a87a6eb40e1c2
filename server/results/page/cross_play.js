// The table of a tournament as a heat map, in which the reader picks the pairs whose curves to see.

const MAX_PAIRS_AT_ONCE = 8;
const PAIRS_PICKED_AT_FIRST = 4;

const isCrossPair = ({ players }) => players[0] !== players[1];
const isTournament = (pairs) => pairs.length > MAX_PAIRS_AT_ONCE && pairs.some(isCrossPair);
const pickFirstPairs = (pairs) => new Set([...pairs.filter(isCrossPair), ...pairs.filter((pair) => !isCrossPair(pair))].filter((pair) => pair.finished).slice(0, PAIRS_PICKED_AT_FIRST));

// What became of a pair's matches that did not finish, a line each.
function troublesOf({ matches, finished, forfeits }) {
  const share = (part) => (part < matches ? ` ${part} of ${matches}` : "");
  const lines = ["row", "column"].flatMap((seat, i) => (forfeits[i] ? [`${seat} forfeited${share(forfeits[i])}`] : []));
  return finished + forfeits[0] + forfeits[1] < matches ? [...lines, `${finished} of ${matches} finished`] : lines;
}

// `picked` is a set of pairs. A click changes it, and then calls `onPick`.
function crossPlayTable(pairs, picked, onPick) {
  const everyone = [...new Set(pairs.flatMap((pair) => pair.players))];
  const [rows, columns] = [0, 1].map((seat) => everyone.filter((name) => pairs.some((pair) => pair.players[seat] === name)));
  const [low, high] = extent(pairs.map((pair) => pair.payoff).filter((payoff) => payoff != null));
  const buttons = new Map();
  const mark = () => buttons.forEach((button, pair) => button.setAttribute("aria-pressed", picked.has(pair)));
  const button = (attributes, change, ...children) => Object.assign(html("button", { type: "button", ...attributes }, children), { onclick: () => (change(), mark(), onPick()) });

  const heading = (seat) => (name) => {
    const pickAll = () => (picked.clear(), pairs.filter((pair) => pair.players[seat] === name).forEach((pair) => picked.add(pair)));
    return html("th", { scope: seat ? "col" : "row" }, button({ title: name }, pickAll, shorten(name || "unnamed", 180)));
  };
  const cell = (row, column) => {
    const pair = pairs.find(({ players }) => players[0] === row && players[1] === column);
    if (!pair) return html("td");
    const troubles = troublesOf(pair);
    const depth = (pair.payoff - low) / (high - low || 1);
    const style = pair.payoff == null ? "" : `background-color: hsl(204 75% ${95 - 70 * depth}%); color: ${depth > 0.72 ? "#fff" : INK}`;
    const payoff = number(pair.payoff != null && Math.abs(pair.payoff) < 1e-9 * (high - low) ? 0 : pair.payoff);
    buttons.set(pair, button({ title: pair.name, style, class: troubles.length ? "unfinished" : "" }, () => picked.delete(pair) || picked.add(pair), payoff, troubles.map((line) => html("small", {}, line))));
    return html("td", {}, buttons.get(pair));
  };
  const body = rows.map((row) => html("tr", {}, heading(0)(row), columns.map((column) => cell(row, column))));
  mark();
  return [
    html("div", { class: "scroll" }, html("table", { class: "cross-play" },
      html("caption", {}, "Cross-play: the row player's mean payoff, over finished matches"),
      html("thead", {}, html("tr", {}, html("td", {}, "row \\ column"), columns.map(heading(1)))), html("tbody", {}, body))),
    html("p", { class: "soft" }, "Darker cells are better for the row player. Striped cells have matches that did not finish. Click on a cell to show or hide its curves below, or on a name to see all of that player's."),
  ];
}
