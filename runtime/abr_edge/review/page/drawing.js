// Elements and axes. Strings only ever become text nodes, so users' text cannot become markup.
// Figures are styled by attributes, so that a saved one looks the same on its own.

const INK = "#1d262b";
const SOFT = "#56656d";
const RULE = "#e3e8ea";
const ACCENT = "#00695c";

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== null && value !== undefined) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child || child === 0) element.append(child);
  return element;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const label = (x, y, text, more = {}) => svg("text", { x, y, fill: SOFT, "text-anchor": "middle", ...more }, text);
const line = (x1, y1, x2, y2, stroke, more = {}) => svg("line", { x1, y1, x2, y2, stroke, ...more });
const pathOf = (points) => points.map(([x, y], at) => `${at ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");
const curve = (points, stroke, more = {}) =>
  svg("path", { d: pathOf(points), stroke, fill: "none", "stroke-width": 1.4, "stroke-linejoin": "round", ...more });

function canvasOf(width, height, title) {
  const font = { "font-family": "Segoe UI, Helvetica Neue, Liberation Sans, Arial, sans-serif", "font-size": 12 };
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title, ...font });
}

function scale([low, high], [from, to]) {
  const place = (value) => from + ((value - low) / (high - low)) * (to - from);
  place.invert = (position) => low + ((position - from) / (to - from)) * (high - low);
  return place;
}

/** The largest of 1, 2 or 5 times a power of ten that is no more than `value`. */
function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number(([5, 2, 1].find((factor) => factor * power <= value * 1.001) * power).toPrecision(1));
}

/** [value, text] of round values. */
function ticks(range, count) {
  const [low, high] = [least(range), most(range)];
  const step = roundStep((high - low) / count);
  const first = Math.ceil(low / step - 1e-9);
  const values = Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, at) => (first + at) * step);
  return values.map((value) => [value, String(Number(value.toPrecision(6)))]);
}

function padded(values, leastPadding) {
  const padding = Math.max(leastPadding, 0.08 * (most(values) - least(values)));
  return [least(values) - padding, most(values) + padding];
}

/** A figure with a grid and two axes, each {range, title, ticks?}. What is drawn is clipped to it. */
function plot(title, across, up, [width, height] = [290, 215]) {
  const [left, right, top, bottom] = [50, width - 8, 8, height - 36];
  const x = scale(across.range, [left, right]);
  const y = scale(up.range, [bottom, top]);
  const area = windowOn(left, top, right - left, bottom - top);
  const figure = filled(canvasOf(width, height, title), {}, [
    (across.ticks ?? ticks(across.range, 3)).map(([value, text]) => [
      line(x(value), top, x(value), bottom, RULE),
      label(x(value), bottom + 15, text),
    ]),
    (up.ticks ?? ticks(up.range, 3)).map(([value, text]) => [
      line(left, y(value), right, y(value), RULE),
      label(left - 5, y(value) + 4, text, { "text-anchor": "end" }),
    ]),
    svg("path", { d: `M${left} ${top}V${bottom}H${right}`, stroke: SOFT, fill: "none" }),
    label((left + right) / 2, height - 4, across.title),
    label(0, 0, up.title, { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` }),
    area,
  ]);
  return { figure, x, y, left, right, top, bottom, draw: (...shapes) => filled(area, {}, shapes) };
}

/** Clips its children, and leaves their coordinates as they are. */
const windowOn = (x, y, width, height) => svg("svg", { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` });

/** A level's visible samples as [ms, value] about their mean, where they start, and their range. */
function centred(series, level) {
  if (level.centred) return level.centred;
  const [first, last] = spanOf(series, level);
  const samples = samplesOf(level);
  // A stimulus artefact must not set the scale.
  const body = samples.subarray(clamp(indexOf(level, modelOf(series).start_ms), first, last), last + 1);
  const mean = sum(body) / body.length;
  const points = Array.from(samples.subarray(first, last + 1), (value, at) => [timeOf(level, first + at), value - mean]);
  const opening = points.slice(0, Math.ceil(points.length / 16)).map(([, value]) => value);
  const start = opening.sort((a, b) => a - b)[opening.length >> 1];
  return (level.centred = { points, mean, start, low: least(body) - mean, high: most(body) - mean });
}

/** The largest swing from the mean, over all levels. */
function extentOf(series) {
  return most(series.levels.map((level) => centred(series, level)).flatMap(({ low, high }) => [-low, high])) || 1;
}
