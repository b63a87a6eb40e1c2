// The page of a sweep, or of several matches side by side.

function reachCell({ median, reached }, matches) {
  if (reached === 0) return "–";
  return (median == null ? "" : count(median)) + (reached < matches ? ` (${reached} of ${matches})` : "");
}

// `styles` lists the names of the series, in the order of their colours.
function curveFigures(game, shown, levels, styles) {
  const drawn = shown.filter((series) => series.round.length);
  const having = (key) => drawn.filter((series) => series[key]?.median);
  const line = (series, key, more) => ({ name: series.name, x: series.round.slice(0, series[key].median.length), y: series[key].median, low: series[key].low, high: series[key].high, bulk_spans: series.bulk_spans, ...lineStyle(styles.indexOf(series.name)), ...more });
  const failures = shown.filter((series) => series.failed).map((series) => `${series.name}: ${series.failed} of ${series.matches} failed.`);
  const chart = (title, caption, lines, what = "gap") => lineFigure(title, [caption, ...failures].filter(Boolean).join(" "), { lines, yTitle: `${what}, in payoff units`, log: true, tall: what === "gap" });
  const reach = (key) =>
    table(`Median ${data.unit}s after which it stays below a share of the scale, ${number(game.scale, 6)}`,
      ["players", "matches", ...levels.map((level) => powerOfTen(Math.round(Math.log10(level))))],
      having(key).map((series) => [series.name, series.matches, ...series[key].reach.map((cell) => reachCell(cell, series.matches))]));
  const gap = (title, key) => having(key).length > 0 && [chart(title, key === "gap" && !game.is_function && WINDOW_NOTE, having(key).map((series) => line(series, key))), reach(key)];
  const regret = (seat, key) => having(key).length > 0 && chart(`${seat}'s regret`, "A negative regret is drawn at 0.", having(key).map((series) => line(series, key)), "regret");

  // A pure action is far from a mixed equilibrium, so for learners that draw them the gap of the mixed strategies comes first.
  const drawing = drawn.some((series) => series.headline === "mean_gap");
  const contrast = drawing && chart("Last iterate and time average", "For a learner that draws pure actions, the last iterate is its strategy.", drawn.filter((series) => series[series.headline]?.median).flatMap((series) => [
    line(series, series.headline, { name: `${series.name}: last iterate`, dash: "" }),
    ...(series.average_gap?.median ? [line(series, "average_gap", { name: `${series.name}: time average`, dash: "7 3" })] : []),
  ]));
  const typical = !game.is_function && having("typical_gap").length > 0 && chart("Last iterate: typical gap", "The geometric mean over the rounds of the gap of the actions played. Read the rate from this.", having("typical_gap").map((series) => line(series, "typical_gap")));
  const last = [gap("Last iterate: gap of the actions played", "gap"), gap("Last iterate: gap of the strategies, or mean actions", "mean_gap")];
  return [
    drawn.length === 0 && html("p", {}, shown.length ? "No round was played." : "No pair is picked."),
    drawing ? contrast : typical,
    drawing ? last.reverse() : last,
    gap("Time average: gap", "average_gap"),
    html("div", { class: "pair" }, regret("Row", "row_regret"), regret("Column", "column_regret")),
  ].flat(2).filter(Boolean);
}

function gameSection(game, levels, styles) {
  const curves = html("div");
  const picked = isTournament(game.series) && pickFirstPairs(game.series);
  const show = () => {
    const shown = picked ? [...picked] : game.series;
    curves.replaceChildren(...curveFigures(game, shown, levels, picked ? shown.map((series) => series.name) : styles));
  };
  show();
  return [
    html("h2", {}, game.name),
    ["row", "column"].map((seat, i) => game.costs[i] && html("p", { class: "soft" }, `The ${seat} player has the cost ${game.costs[i]}.`)),
    game.is_function && html("p", { class: "soft" }, "The payoff is a function, so each gap is the first-order gap."),
    game.caveat && caveat(game.caveat),
    picked && crossPlayTable(game.series, picked, () => (show(), drawFigures())),
    curves,
  ].flat(2).filter(Boolean);
}

function comparisonPage({ title, command, games, levels, matches }) {
  document.title = `${title} · Saddle`;
  const styles = [...new Set(games.flatMap((game) => game.series.map((series) => series.name)))];
  const troubled = matches.filter(([, status]) => status !== "finished");
  const list = (rows) => table(null, ["folder", "status", "rounds", "gap", "reason"], rows.map(([folder, status, rounds, gap, reason]) => [folder, status, count(rounds), number(gap), reason]));
  return [
    html("h1", {}, title),
    html("p", { class: troubled.length ? "ending trouble" : "ending" }, `${matches.length - troubled.length} of ${matches.length} matches finished.`),
    html("p", { class: "soft" }, "Lines are medians over matches, and bands run between the quartiles. A match that stopped at its target gap keeps its last value, and one that failed ranks worst from then on. Any other counts only for as long as it ran."),
    ...games.flatMap((game) => gameSection(game, levels, styles)),
    ...(troubled.length ? [html("h2", {}, "Matches that did not finish"), list(troubled)] : []),
    html("details", {}, html("summary", {}, "Every match"), list(matches)),
    html("h2", {}, "To make this again"),
    html("pre", {}, command),
  ];
}
