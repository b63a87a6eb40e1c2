// Building blocks. Text always enters the page as text nodes, never as markup.

// Okabe and Ito's colours, which stay distinct under colour blindness. Dashes tell lines apart too.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2430"];
const DASHES = ["", "7 3", "2 2", "9 3 2 3"];
const [INK, SOFT, RULE, WASH] = ["#1c2430", "#55606e", "#dde2e8", "#f1f4f7"];
const FONT = "Helvetica, Arial, sans-serif";

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `12px ${FONT}`;
const textWidth = (words) => ruler.measureText(words).width;

const lineStyle = (index) => ({ colour: COLOURS[index % COLOURS.length], dash: DASHES[index % DASHES.length] });

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child != null && child !== false) element.append(child);
  return element;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// XML has no way to write control characters.
const label = (x, y, words, attributes = {}) => svg("text", { x, y, fill: SOFT, ...attributes }, words.replace(/[\x00-\x1f\ufffe\uffff]/g, " "));

function shorten(words, pixels) {
  if (textWidth(words) <= pixels) return words;
  const letters = [...words].slice(0, 200);
  while (letters.length > 1 && textWidth(`${letters.join("")}…`) > pixels) letters.pop();
  return `${letters.join("")}…`;
}

function number(value, digits = 3) {
  if (value == null) return "–";
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 10 ** Math.max(digits, 5));
  return (plain ? String(rounded) : rounded.toExponential().replace("e+", "e")).replaceAll("-", "−");
}

// A number of rounds, in full while that is short.
const count = (rounds) => (rounds < 1e6 ? String(Math.round(rounds)) : number(rounds));

// Enough digits to show differences of size `spread` in `value`.
const digitsFor = (value, spread) => Math.min(14, Math.max(3, Math.ceil(Math.log10(Math.abs(value) / spread) || 0) + 2));

const caveat = (words) => html("p", { class: "ending trouble" }, html("b", {}, "Note"), `: ${words}.`);

function table(caption, head, rows) {
  const line = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, String(cell))));
  return html("div", { class: "scroll" },
    html("table", {}, caption && html("caption", {}, caption), html("thead", {}, line("th", head)), html("tbody", {}, rows.map((row) => line("td", row)))));
}

// `describe(x, y)` gives the lines to show for a pointer at that place in `canvas`.
function onHover(canvas, describe, onLeave = () => {}) {
  const tooltip = document.getElementById("tooltip");
  const show = (event) => {
    const box = canvas.getBoundingClientRect();
    tooltip.textContent = describe(event.clientX - box.left, event.clientY - box.top).join("\n");
    tooltip.hidden = false;
    tooltip.style.left = "0";
    const right = event.clientX + 16;
    const left = right + tooltip.offsetWidth < innerWidth ? right : event.clientX - 16 - tooltip.offsetWidth;
    tooltip.style.left = `${Math.max(4, left)}px`;
    tooltip.style.top = `${Math.max(4, Math.min(event.clientY + 16, innerHeight - tooltip.offsetHeight - 4))}px`;
  };
  canvas.addEventListener("pointermove", show);
  canvas.addEventListener("pointerdown", show);
  canvas.addEventListener("pointerleave", () => {
    tooltip.hidden = true;
    onLeave();
  });
}

// A picture that carries all its own styling, so that it can be saved as it is.
function canvasOf(width, height, ...children) {
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "font-family": FONT, "font-size": 12 },
    svg("rect", { width, height, fill: "#fff" }), children);
}

// An apostrophe comes before what a spreadsheet would run as a formula.
const csvText = (words) => `"${words.replace(/((?:^|[;\t\r\n])[ "]*)([=+\-@])/g, "$1'$2").replaceAll('"', '""')}"`;

function saveButton(title, extension, type, content) {
  const button = html("button", { type: "button" }, `Save ${extension.toUpperCase()}`);
  button.onclick = () => {
    const href = URL.createObjectURL(new Blob([content()], { type }));
    html("a", { href, download: `${title.toLowerCase().replace(/[^a-z0-9]+/g, "-")}.${extension}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };
  return button;
}

const figures = new Map();

// `draw(width)` returns the picture. It is drawn anew for each width, so that its text keeps its size.
function figure(title, caption, draw, { drawToSave = draw, csv = null } = {}) {
  const holder = html("div");
  const buttons = html("span", { class: "buttons" },
    csv && saveButton(title, "csv", "text/csv", () => `\ufeff${csv()}`), // The mark tells spreadsheets that it is UTF-8.
    saveButton(title, "svg", "image/svg+xml", () => new XMLSerializer().serializeToString(drawToSave(holder.clientWidth))));
  const element = html("figure", {}, html("header", {}, title, buttons), holder, caption && html("figcaption", {}, caption));
  figures.set(element, { holder, draw: (width) => fill(draw(width), { role: csv ? "group" : "img", "aria-label": title }, []) });
  return element;
}

function redraw(element, width = figures.get(element).width) {
  const entry = figures.get(element);
  entry.holder.replaceChildren(entry.draw((entry.width = width)));
  document.getElementById("tooltip").hidden = true;
}

function drawFigures() {
  for (const element of figures.keys()) if (!element.isConnected) figures.delete(element);
  const widths = [...figures].map(([element, { holder, width }]) => [element, width, holder.clientWidth]);
  for (const [element, before, now] of widths) if (before !== now) redraw(element, now);
}
addEventListener("resize", drawFigures);
addEventListener("load", drawFigures); // A scroll bar may have appeared.
