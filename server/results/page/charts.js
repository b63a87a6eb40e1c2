// The three kinds of picture: lines against rounds, bars, and a path in a plane.

const WINDOW_NOTE = "Each point is the worst over all rounds since the point before. That window grows with the round, so for random play this curve falls more slowly than the gap of a single round does.";

const pathOf = (points) => "M" + points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L");
const nearestIndex = (items, distance) => items.reduce((best, item, i) => (distance(item) < distance(items[best]) ? i : best), 0);
const strokeOf = (line) => ({ fill: "none", stroke: line.colour, "stroke-width": line.guide ? 1.2 : 1.9, "stroke-dasharray": line.dash || "none", "stroke-linejoin": "round" });

function legend(lines, left, top, width, hidden, toggle) {
  let [x, y] = [left, top];
  const items = lines.map((line) => {
    const name = shorten(line.name, width - left - 32);
    const size = 46 + textWidth(name);
    if (x > left && x + size > width) [x, y] = [left, y + 18];
    x += size;
    const item = svg("g", {}, svg("path", { d: `M${x - size},${y - 4}h24`, ...strokeOf(line) }), label(x - size + 29, y, name, { fill: INK }));
    if (!toggle) return item;
    item.onclick = () => toggle(line);
    item.onkeydown = (event) => [" ", "Enter"].includes(event.key) && (event.preventDefault(), toggle(line));
    return fill(item, { class: "key", role: "button", tabindex: 0, "aria-label": line.name, "aria-pressed": !hidden.has(line) },
      [svg("rect", { x: x - size, y: y - 13, width: size - 12, height: 18, fill: "transparent" })]);
  });
  return { items, bottom: y + 8 };
}

// A line is {name, colour, dash, x, y}. With `low` and `high` it has a band; a `guide` neither sets
// the axes nor answers to the pointer. `bulk_spans` lists the intervals of rounds that were sampled in
// bulk. They are shaded across the chart if all lines agree on them, and else along each line.
function lineChart(width, { lines: listed, yTitle, log = false, tall = false, hidden = new Set(), toggle = null }) {
  const lines = listed.filter((line) => !hidden.has(line));
  const measured = lines.filter((line) => !line.guide);
  const shaded = measured.some((line) => line.bulk_spans?.length);
  const box = { top: shaded ? 22 : 12, bottom: Math.max(190, Math.min(tall ? 390 : 250, 0.55 * width)), right: width - 16 };
  const y = (log ? logAxis : linearAxis)(measured.flatMap((line) => [line.y, line.low ?? [], line.high ?? []].flat()), box.bottom, box.top, 30);
  box.left = leftMargin(y);
  const x = logAxis(measured.flatMap((line) => line.x), box.left, box.right, 46);
  const points = (line, values) => line.x.map((round, i) => [x.at(round), y.at(values[i])]);
  const key = legend(listed, box.left, box.bottom + 56, width, hidden, toggle);

  const agreed = new Set(measured.map((line) => String(line.bulk_spans))).size === 1;
  const edge = (round) => Math.min(Math.max(x.at(Math.max(round, 1)), box.left), box.right);
  const shade = agreed && measured[0].bulk_spans?.map(([first, last]) => svg("rect", { class: "bulk", x: edge(first), y: box.top, width: edge(last) - edge(first), height: box.bottom - box.top, fill: WASH }));
  const marks = lines.map((line) => [
    !agreed && line.bulk_spans?.map(([first, last]) => {
      const part = points(line, line.y).filter((_, i) => (line.x[i + 1] ?? Infinity) > first && (line.x[i - 1] ?? 0) < last);
      return svg("path", { class: "bulk", d: pathOf(part), fill: "none", stroke: SOFT, "stroke-opacity": 0.22, "stroke-width": 11, "stroke-linejoin": "round" });
    }),
    line.low && svg("path", { class: "band", d: pathOf([...points(line, line.low), ...points(line, line.high).reverse()]), fill: line.colour, "fill-opacity": 0.16 }),
    svg("path", { class: line.guide ? "guide" : "curve", d: pathOf(points(line, line.y)), ...strokeOf(line) }),
    line.x.length === 1 && svg("circle", { cx: x.at(line.x[0]), cy: y.at(line.y[0]), r: 3, fill: line.colour }),
  ]);
  const [plotWidth, plotHeight] = [width - box.left, box.bottom - box.top + 6];
  const cursor = svg("g");
  const canvas = canvasOf(width, key.bottom, shade, grid(x, y, box, `${data.unit}s`, yTitle),
    shaded && label(box.right, box.top - 7, "shaded: sampled in bulk", { "text-anchor": "end" }),
    svg("svg", { x: box.left, y: box.top - 3, width: plotWidth, height: plotHeight, viewBox: `${box.left} ${box.top - 3} ${plotWidth} ${plotHeight}` }, marks),
    key.items, cursor);

  onHover(canvas, (pointer) => {
    const hits = measured.map((line) => ({ line, i: nearestIndex(line.x, (round) => Math.abs(x.at(round) - pointer)) }));
    const closest = hits[nearestIndex(hits, ({ line, i }) => Math.abs(x.at(line.x[i]) - pointer))];
    const round = closest.line.x[closest.i];
    const shown = hits.filter(({ line, i }) => Math.abs(x.at(line.x[i]) - x.at(round)) < 4);
    cursor.replaceChildren(...shown.map(({ line, i }) => svg("circle", { cx: x.at(line.x[i]), cy: y.at(line.y[i]), r: 4, fill: line.colour, stroke: "#fff" })));
    const spread = ({ line, i }) => (line.low ? ` (${number(line.low[i])} to ${number(line.high[i])})` : "");
    return [`${data.unit} ${count(round)}`, ...shown.map((hit) => `${hit.line.name}: ${number(hit.line.y[hit.i], log ? 3 : 8)}${spread(hit)}`)];
  }, () => cursor.replaceChildren());
  return canvas;
}

// A figure of a line chart. A click on its legend hides a line, and what is shown can be saved.
function lineFigure(title, caption, chart) {
  const hidden = new Set();
  const shown = () => chart.lines.filter((line) => !hidden.has(line));
  const toggle = (line) => {
    if (!hidden.delete(line) && shown().some((other) => other !== line && !other.guide)) hidden.add(line);
    redraw(element);
    element.querySelectorAll(".key")[chart.lines.indexOf(line)].focus({ preventScroll: true });
  };
  const rows = () => shown().filter((line) => !line.guide).flatMap((line) => line.x.map((round, i) => [csvText(line.name), round, line.y[i], line.low?.[i], line.high?.[i]].join()));
  const element = figure(title, caption, (width) => lineChart(width, { ...chart, hidden, toggle }), {
    drawToSave: (width) => lineChart(width, { ...chart, lines: shown() }),
    csv: () => [`curve,${data.unit},value,lower_quartile,upper_quartile`, ...rows(), ""].join("\n"),
  });
  return element;
}

// A bar is {name, value}, with perhaps a `heading` above it and a `note` for the tooltip.
function barChart(width, bars, colour) {
  const nameWidth = Math.min(0.42 * width, (bars[0].heading ? 24 : 10) + Math.max(...bars.map((bar) => textWidth(bar.name))));
  const [low, high] = extent([0, ...bars.map((bar) => bar.value)]);
  const at = (value) => nameWidth + ((value - low) / (high - low || 1)) * (width - nameWidth - 76);
  let y = 4;
  const middles = [];
  const rows = bars.map(({ name, value, heading }) => {
    const title = heading && label(0, (y += 22) - 6, shorten(heading, width), { fill: INK, "font-weight": "bold" });
    middles.push((y += 20) - 10);
    return [
      title,
      label(nameWidth - 8, y - 6, shorten(name, nameWidth - 8), { fill: INK, "text-anchor": "end" }),
      svg("rect", { class: "bar", x: at(Math.min(0, value)), y: y - 17, width: Math.max(1, Math.abs(at(value) - at(0))), height: 14, fill: colour }),
      label(at(Math.max(0, value)) + 6, y - 6, number(Math.abs(value) < 1e-6 * (high - low) ? 0 : value, 4)),
    ];
  });
  const canvas = canvasOf(width, y + 4, rows);
  onHover(canvas, (_, pointer) => {
    const bar = bars[nearestIndex(middles, (middle) => Math.abs(middle - pointer))];
    return [`${bar.name}: ${number(bar.value, 8)}`, bar.note ?? []].flat();
  });
  return canvas;
}

// Three coordinates that add up to one are drawn in a triangle, and two in the plane.
function pathChart(width, rounds, coordinates, colour) {
  const box = { top: 24, bottom: Math.min(270, 0.7 * width), right: width - 16 };
  const [a, b, c] = coordinates;
  let frame, place;
  if (c) {
    const half = (box.bottom - box.top) / Math.sqrt(3);
    const corners = [[width / 2, box.top], [width / 2 - half, box.bottom], [width / 2 + half, box.bottom]];
    place = (i) => [0, 1].map((axis) => corners.reduce((sum, corner, k) => sum + corner[axis] * coordinates[k].values[i], 0));
    frame = [
      svg("path", { d: `${pathOf(corners)}Z`, fill: WASH, stroke: SOFT }),
      corners.map(([x, y], k) => label(x, y + (k ? 17 : -8), shorten(coordinates[k].name, Math.min(2 * half, width - 2 * half + 20)), { "text-anchor": "middle" })),
    ];
  } else {
    const y = linearAxis(b.values, box.bottom, box.top, 36);
    const x = linearAxis(a.values, (box.left = leftMargin(y)), box.right, 70);
    place = (i) => [x.at(a.values[i]), y.at(b.values[i])];
    frame = grid(x, y, box, a.name, b.name);
  }
  const points = rounds.map((_, i) => place(i));
  const dot = ([cx, cy], inside) => svg("circle", { cx, cy, r: 4, fill: inside, stroke: colour, "stroke-width": 1.5 });
  const canvas = canvasOf(width, box.bottom + (c ? 26 : 42), frame, svg("path", { class: "curve", d: pathOf(points), ...strokeOf({ colour }) }), dot(points[0], "#fff"), dot(points.at(-1), colour));
  onHover(canvas, (x, y) => {
    const i = nearestIndex(points, (point) => Math.hypot(point[0] - x, point[1] - y));
    return [`${data.unit} ${count(rounds[i])}`, ...coordinates.map(({ name, values }) => `${name}: ${number(values[i], 5)}`)];
  });
  return canvas;
}
