// The page of one match.

function facts(result) {
  const fact = (name, value, note) => html("div", {}, html("dt", {}, name), html("dd", {}, value, html("small", {}, note)));
  const end = (value) => number(value, digitsFor(value, result.mean_gap || 1e-9));
  const singly = result.rounds_paid_singly === result.rounds ? "all simulated one by one" : `${count(result.rounds_paid_singly)} simulated one by one, the rest sampled in bulk`;
  return html("dl", { class: "facts" },
    result.column_mean_payoff == null
      ? fact("Value", result.value_lower == null ? "not known" : `${end(result.value_lower)} to ${end(result.value_upper)}`, "for the row player")
      : fact("Mean payoffs", `${number(result.mean_payoff, 5)} and ${number(result.column_mean_payoff, 5)}`, "for row and column, over all rounds"),
    result.slope_of !== "mean_gap"
      ? fact("Gap of the last iterate", number(result[result.slope_of]), `for the actions played; ${number(result.gap)} at worst, ${number(result.mean_gap)} for their means`)
      : fact("Gap of the last iterate", number(result.mean_gap), `for the strategies; ${number(result.gap)} for the actions played`),
    result.average_gap != null && fact("Gap of the time average", number(result.average_gap), result.row_regret != null && `regret ${number(result.row_regret)} for row, ${number(result.column_regret)} for column`),
    fact("Fitted slope", number(result.slope), result.papers_rate_applies ? "the paper's rate is −1/4" : `of the last iterate's ${result.slope_of}`),
    data.unit === "step" ? fact("Steps", count(data.trace.round.at(-1)), "of 1e9 rounds each") : fact("Rounds", count(result.rounds), singly),
    (result.payoff_shift !== 0 || result.payoff_scale !== 1) && fact("Rewards", `scaled by ${number(1 / result.payoff_scale, 6)}`, `after ${number(result.payoff_shift, 6)} is taken from each payoff`));
}

function gapFigure({ trace, fit, result, bulk_spans }) {
  const line = (name, key, style) => ({ name, x: trace.round, y: trace[key], bulk_spans, ...style });
  const drawing = result.slope_of === "mean_gap";
  const lines = drawing
    ? [line("last iterate: strategies", "mean_gap", lineStyle(0))]
    : [line("last iterate: actions played", result.slope_of, lineStyle(0)), line("their means", "mean_gap", { colour: COLOURS[4], dash: "4 3" })];
  if (trace.average_gap) lines.push(line("time average", "average_gap", { colour: COLOURS[2], dash: "7 3" }));
  if (fit) {
    // A guide is set a little aside, so that the curves do not hide it.
    const x = [fit.first_round, trace.round.at(-1)];
    const through = (slope, shift) => x.map((round) => shift * fit.final_gap * (round / x[1]) ** slope);
    lines.push({ name: `fitted slope ${number(fit.slope)}`, x, y: through(fit.slope, 1.4), colour: INK, guide: true });
    if (result.papers_rate_applies) lines.push({ name: "slope −1/4", x, y: through(-0.25, 2), colour: SOFT, dash: "2 3", guide: true });
  }
  const caption = (drawing ? "The last iterate is the pair of strategies from which the actions are drawn, or probed." : `For the last iterate, the gap of the actions played, exploration included. ${result.slope_of === "gap" ? WINDOW_NOTE : result.payoff === "function" ? "" : "Each point is the geometric mean over the rounds since the point before."}`)
    + (fit ? " The straight lines show only a slope, and are shifted up to be visible." : "");
  return lineFigure(result.payoff === "function" ? "First-order gap" : "Duality gap", caption, { lines, yTitle: "gap, in payoff units", log: true, tall: true });
}

function regretFigure({ trace, bulk_spans }) {
  const lines = ["row", "column"].map((name, i) => ({ name, x: trace.round, y: trace[`${name}_regret`].map((regret) => Math.max(regret, 0)), bulk_spans, ...lineStyle(i) }));
  return lineFigure("Regret", "What the best single action would have earned so far, less what was earned. A negative regret is drawn at 0.",
    { lines, yTitle: "regret, in payoff units", log: true });
}

function payoffFigure({ trace, bulk_spans }) {
  const lines = [["row", trace.mean_payoff], ["column", trace.column_mean_payoff]].map(([name, y], i) => ({ name, x: trace.round, y, bulk_spans, ...lineStyle(i) }));
  return lineFigure("Mean payoffs", "Each player's mean payoff over all rounds so far.", { lines, yTitle: "payoff" });
}

function bracketFigure({ trace, result, bulk_spans }) {
  const lines = [
    { name: "the column player concedes at most", x: trace.round, y: trace.value_upper, bulk_spans, ...lineStyle(1) },
    { name: "the row player guarantees", x: trace.round, y: trace.value_lower, bulk_spans, ...lineStyle(0) },
  ];
  return lineFigure("Value bracket", `The value of the game lies between the two lines${result.payoff === "function" ? ", if each payoff is concave in its player's own action" : ""}.`, { lines, yTitle: "payoff" });
}

function seatColumn(title, seat, rounds, colour) {
  const bars = seat.behavior
    ? seat.behavior.flatMap((set) => set.actions.map((name, i) => ({ name, value: set.probabilities[i], heading: i === 0 && set.label, note: `own moves lead here with probability ${number(set.reach)}` })))
    : seat.coordinates;
  const shown = seat.behavior ? `The first ${seat.behavior.length} of ${seat.count} information sets.` : `The ${bars.length} largest of ${seat.count} coordinates.`;
  const column = [figure(`${title}'s last strategy`, (seat.behavior ?? bars).length < seat.count && `${shown} All are in result.json.`, (width) => barChart(width, bars, colour))];
  if (seat.moves.length && rounds.length) {
    const lines = seat.moves.map(({ name, values }, i) => ({ name, x: rounds, y: values, ...lineStyle(i) }));
    column.push(lineFigure(`${title}'s strategy over time`, lines.length < seat.dimension && `The ${lines.length} of ${seat.dimension} coordinates that moved most.`,
      { lines, yTitle: "mean action" }));
    if (seat.dimension === (seat.set === "simplex" ? 3 : 2)) {
      column.push(figure(`${title}'s path`, "From the open dot to the filled one.", (width) => pathChart(width, rounds, seat.moves, colour)));
    }
  }
  return html("div", {}, html("h2", {}, `${title}: ${seat.player}`), html("p", { class: "soft" }, `${seat.set}, dimension ${seat.dimension}${seat.cost && `, with the cost ${seat.cost}`}`), column);
}

function matchPage(data) {
  const { result, row, column } = data;
  document.title = `${result.game} · Saddle`;
  const page = [
    html("h1", {}, result.game),
    html("p", { class: "soft" }, `${row.player || "row"} against ${column.player || "column"}`),
    html("p", { class: result.status === "finished" ? "ending" : "ending trouble" }, html("b", {}, result.status[0].toUpperCase() + result.status.slice(1)), `: ${result.reason}.`),
    ...(result.caveat ? [caveat(result.caveat)] : []),
  ];
  if (data.trace.round.length) {
    const figures = { row_regret: regretFigure, value_lower: bracketFigure, column_mean_payoff: payoffFigure };
    page.push(facts(result), gapFigure(data), ...Object.keys(figures).filter((score) => data.trace[score]).map((score) => figures[score](data)),
      html("div", { class: "pair" }, seatColumn("Row", row, data.path_rounds, COLOURS[0]), seatColumn("Column", column, data.path_rounds, COLOURS[1])));
  } else {
    page.push(html("p", {}, !result.rounds ? "No round was played." : data.unit === "step" ? "No step was completed." : "No round was scored."));
  }
  return [...page, html("h2", {}, "To play it again"), html("pre", {}, result.command)];
}
