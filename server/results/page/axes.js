// An axis maps values to pixels from `start` to `end`, and lists its ticks as [value, text].

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
}

const powerOfTen = (exponent) => "10" + [...String(exponent)].map((c) => (c === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c])).join("");

// Zero has no logarithm, so where it occurs it gets a tick of its own below the rest.
function logAxis(values, start, end, spacing) {
  const positive = values.filter((value) => value > 0);
  const [least, most] = positive.length ? extent(positive) : [1, 1];
  const low = Math.floor(Math.log10(least) + 1e-9);
  const high = Math.max(low + 1, Math.ceil(Math.log10(most) - 1e-9));
  const stride = Math.ceil(((high - low) * spacing) / Math.abs(end - start));
  const hasZero = positive.length < values.length;
  const floor = hasZero ? low - Math.max(0.5, (high - low) / 10) : low;
  const ticks = hasZero ? [[0, "0"]] : [];
  for (let exponent = Math.ceil(low / stride) * stride; exponent <= high; exponent += stride) {
    ticks.push([10 ** exponent, powerOfTen(exponent)]);
  }
  const margin = hasZero ? (high - floor) / 30 : 0;
  const share = (value) => ((value > 0 ? Math.log10(value) : floor) - floor + margin) / (high - floor + margin);
  return { ticks, at: (value) => start + share(value) * (end - start) };
}

function linearAxis(values, start, end, spacing) {
  let [low, high] = extent(values);
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-12 * size ? (high - low) / 25 : size / 10 || 1;
  [low, high] = [low - margin, high + margin];
  const rough = ((high - low) * spacing) / Math.abs(end - start);
  const stride = [1, 2, 5, 10].map((m) => m * 10 ** Math.floor(Math.log10(rough))).find((s) => s >= rough);
  const ticks = [];
  for (let i = Math.ceil(low / stride); i * stride <= high; i++) ticks.push([i * stride, number(i * stride, digitsFor(size, stride))]);
  return { ticks, at: (value) => start + ((value - low) / (high - low)) * (end - start) };
}

// Room to the left of a plot for these ticks and the axis's title.
const leftMargin = (axis) => 32 + Math.max(20, ...axis.ticks.map(([, words]) => textWidth(words)));

function grid(x, y, box, xTitle, yTitle) {
  const rule = (x1, y1, x2, y2) => svg("line", { x1, y1, x2, y2, stroke: RULE });
  const middle = { "text-anchor": "middle" };
  return [
    x.ticks.map(([value, words]) => [rule(x.at(value), box.top, x.at(value), box.bottom), label(x.at(value), box.bottom + 17, words, middle)]),
    y.ticks.map(([value, words]) => [rule(box.left, y.at(value), box.right, y.at(value)), label(box.left - 6, y.at(value) + 4, words, { "text-anchor": "end" })]),
    svg("path", { d: `M${box.left},${box.top}V${box.bottom}H${box.right}`, fill: "none", stroke: SOFT }),
    label((box.left + box.right) / 2, box.bottom + 35, shorten(xTitle, box.right - box.left), middle),
    label(-(box.top + box.bottom) / 2, 13, shorten(yTitle, box.bottom - box.top), { ...middle, transform: "rotate(-90)" }),
  ];
}
