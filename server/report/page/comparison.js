// The page of a sweep, or of several matches side by side.

function reachCell({ median, reached }, matches) {
  if (reached === 0) return "–";
  return (median == null ? "" : count(median)) + (reached < matches ? ` (${reached} of ${matches})` : "");
}

function gameSection(game, levels, styles) {
  const drawn = game.series.filter((series) => series.round.length);
  const starts = drawn.map((series) => series.aggregate_from).filter((round) => round != null);
  const chart = (title, key) => {
    const lines = drawn.map((series) => ({ name: series.name, x: series.round, y: series[key].median, low: series[key].low, high: series[key].high, ...lineStyle(styles.indexOf(series.name)) }));
    return figure(title, null, (width) => lineChart(width, { lines, yTitle: "gap, in payoff units", log: true, aggregateFrom: starts.length ? Math.min(...starts) : null, tall: true }));
  };
  const reach = (key) =>
    table(`Median rounds after which it stays below a share of the scale, ${number(game.scale, 6)}`,
      ["players", "matches", ...levels.map((level) => powerOfTen(Math.round(Math.log10(level))))],
      drawn.map((series) => [series.name, series.matches, ...series[key].reach.map((cell) => reachCell(cell, series.matches))]));
  const parts = [["Gap of the actions played", "gap"], ["Gap of their means", "mean_gap"]];
  return [html("h2", {}, game.name), ...(game.caveat ? [caveat(game.caveat)] : []), ...(drawn.length ? parts.flatMap(([title, key]) => [chart(title, key), reach(key)]) : [html("p", {}, "No round was played.")])];
}

function comparisonPage({ title, command, games, levels, matches }) {
  document.title = `${title} · Saddle`;
  const styles = [...new Set(games.flatMap((game) => game.series.map((series) => series.name)))];
  const troubled = matches.filter(([, status]) => status !== "finished");
  const list = (rows) => table(null, ["folder", "status", "rounds", "gap", "reason"], rows.map(([folder, status, rounds, gap, reason]) => [folder, status, count(rounds), number(gap), reason]));
  return [
    html("h1", {}, title),
    html("p", { class: troubled.length ? "ending trouble" : "ending" }, `${matches.length - troubled.length} of ${matches.length} matches finished.`),
    html("p", { class: "soft" }, "Lines are medians over matches, and bands run between the quartiles. A match that stopped at its target gap keeps its last value; any other counts only for as long as it ran."),
    ...games.flatMap((game) => gameSection(game, levels, styles)),
    ...(troubled.length ? [html("h2", {}, "Matches that did not finish"), list(troubled)] : []),
    html("details", {}, html("summary", {}, "Every match"), list(matches)),
    html("h2", {}, "To make this again"),
    html("pre", {}, command),
  ];
}
