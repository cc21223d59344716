// The stacked waveforms, with their replicates, marks and evidence, and the threshold's bracket.
// A `view` is {nv_per_ms, gain, traces}; on screen also {level, wave, isTrough}; on a patient's report, {frame}.

const SHEET_FRAME = { width: 640, left: 44, right: 522, height: 590, leastRow: 32, mostRow: 120, margin: 44, hasEvidence: true };
const POLARITY_DASHES = [null, "5 2.5", "1.5 2.5"];

/** With no fixed scale, the largest waveform fills a little more than its row. */
function fittedPixelsPerUnit(series, frame = SHEET_FRAME) {
  const row = clamp(frame.height / series.levels.length, frame.leastRow, frame.mostRow);
  return Math.max(1.6 * row, 95) / (most(series.levels.map((level) => swingOf(series, level))) || 1);
}

const swingOf = (series, level) => centred(series, level).high - centred(series, level).low;
const pixelsPerMs = ({ window_ms: [start, end] }, frame = SHEET_FRAME) => (frame.right - frame.left) / (end - start);

/** Where things are. Each waveform starts beside its level's label, however it drifts afterwards. */
function stackLayout(series, view) {
  const frame = view.frame ?? SHEET_FRAME;
  const isFixed = series.calibrated && view.nv_per_ms;
  const perUnit = isFixed ? (1000 * pixelsPerMs(series, frame)) / view.nv_per_ms : view.gain * fittedPixelsPerUnit(series, frame);
  const shapes = series.levels.map((level) => centred(series, level));
  const evenRow = clamp(frame.height / shapes.length, frame.leastRow, frame.mostRow);
  // On a fixed scale, large waveforms get more room than small ones.
  const rowUnder = (at) => (isFixed ? clamp(0.75 * perUnit * swingOf(series, series.levels[at]), 0.9 * evenRow, frame.mostRow) : evenRow);
  const offsets = shapes.map((_, at) => sum(shapes.slice(0, at).map((_, above) => Math.max(frame.leastRow, rowUnder(above)))));
  // Room for the furthest excursions, though not for a wild one.
  const reach = (pixels) => clamp(most(pixels), 0.5 * frame.leastRow, 130);
  const above = reach(shapes.map(({ high, start }, at) => (high - start) * perUnit - offsets[at]));
  const below = reach(shapes.map(({ low, start }, at) => (start - low) * perUnit - offsets.at(-1) + offsets[at]));
  const baseline = (at) => frame.margin + above + offsets[at];
  return {
    ...frame,
    perUnit,
    baseline,
    bottom: baseline(shapes.length - 1) + below + 6,
    x: scale(series.window_ms, [frame.left, frame.right]),
    y: (at, value) => baseline(at) - (value - shapes[at].start) * perUnit,
  };
}

/** The height of a level's waveform at a time. */
function heightAt(series, layout, at, ms) {
  const level = series.levels[at];
  return layout.y(at, samplesOf(level)[nearestSample(series, level, ms)] - centred(series, level).mean);
}

function stackFigure(series, levels, view) {
  const layout = stackLayout(series, view);
  const { x, left, right, bottom, baseline } = layout;
  const band = { x: 10, width: left - 13, height: 22, rx: 5, fill: "#cfe8e4", class: "choice" };
  const levelLabel = ({ level_db, decision }, at) =>
    label(left - 6, baseline(at) + 4, level_db, { "text-anchor": "end", "font-size": 13, ...(decision === "response" && { fill: INK, "font-weight": 600 }) });
  return filled(canvasOf(layout.width, bottom + 38, "Waveforms by level"), { class: "stack" }, [
    view.level in levels && svg("rect", { ...band, y: baseline(view.level) - 11 }),
    ticks(series.window_ms, layout.hasEvidence ? 7 : 4).map(([ms, text]) => [line(x(ms), layout.margin - 10, x(ms), bottom, RULE), label(x(ms), bottom + 15, text)]),
    layout.hasEvidence && ticks(series.window_ms, 7).map(([ms, text]) => label(x(ms), 30, text, { "font-size": 10 })),
    line(left, bottom, right, bottom, SOFT),
    label((left + right) / 2, bottom + 32, "Time from stimulus (ms)"),
    label(2, 14, unitOf(series), { "text-anchor": "start" }),
    levels.map(levelLabel),
    filled(windowOn(left, 0, right - left, bottom), {}, levels.map((_, at) => tracesAt(series, layout, at, view))),
    bracket(series, layout),
    series.calibrated && scaleBar(layout),
    evidence(levels, layout),
    levels.map(({ level, waves, likely }, at) => [
      layout.hasEvidence && Object.keys(level.waves).map((name) => !waves[name]?.own && modelsMark(series, layout, at, name)),
      Object.entries(likely).map(([name, wave]) => likelyMark(series, layout, at, name, wave)),
      Object.entries(waves).map(([name, wave]) => mark({ series, at, name }, layout, wave, view)),
    ]),
  ]);
}

function tracesAt(series, layout, at, view) {
  const drawn = (trace, style) =>
    curve(centred(series, trace).points.map(([ms, value]) => [layout.x(ms), layout.y(at, value)]), colourOf(series), style);
  const polarities = view.traces === "polarities" ? polarityTracesOf(series, at) : [];
  if (polarities.some(Boolean)) {
    return polarities.map((trace, order) => trace && drawn(trace, { class: "polarity", "stroke-width": 1.2, "stroke-dasharray": POLARITY_DASHES[order] }));
  }
  const replicates = view.traces === "average" ? [] : replicatesOf(series, at);
  return [
    replicates.map((trace) => drawn(trace, { class: "replicate", "stroke-width": 0.8, opacity: 0.6 })),
    drawn(series.levels[at], { "stroke-width": 1.4, class: at === view.level ? "chosen" : null }),
  ];
}

/** Beside each waveform: its outcome, and under that its noise and its response-to-noise ratio. */
function evidence(levels, { right, baseline, hasEvidence }) {
  const text = (y, words, more) => label(right + 6, y, words, { "text-anchor": "start", ...more });
  return levels.map(({ level, decision, ratio }, at) => {
    const style = decision === "response" ? { fill: INK, "font-weight": 600 } : { "font-style": decision === "absent" ? null : "italic" };
    if (!hasEvidence) return text(baseline(at) + 4, { response: "R", absent: "A", inconclusive: "?" }[decision], style);
    const sizes = [level.noise_uv !== null && `noise ${voltsText(level.noise_uv)}`, ratio && `${ratio.toFixed(ratio < 10 ? 1 : 0)}:1`];
    return [text(baseline(at) - 1, OUTCOMES[decision], style), text(baseline(at) + 11, sizes.filter(Boolean).join(", "), { "font-size": 11 })];
  });
}

/** From the quietest response down to the absent level. With no absent level, it is left open. */
function bracket(series, { baseline, bottom }) {
  const threshold = thresholdOf(series);
  const heard = series.levels.findLastIndex(({ level_db }) => reaches(threshold, level_db));
  if (heard < 0) return null;
  const absent = series.levels.findIndex(({ level_db }) => level_db === threshold.absent_db);
  const d = `M11 ${baseline(heard)}h-8V${absent < 0 ? bottom : `${baseline(absent)}h8`}`;
  const pen = { stroke: INK, fill: "none", "stroke-width": 2, "stroke-dasharray": absent < 0 ? "4 3" : null };
  return svg("path", { d, ...pen, class: "bracket" }, svg("title", {}, `Threshold ${bracketText(series, threshold)}`));
}

function scaleBar({ perUnit, right }) {
  const microvolts = roundStep(30 / perUnit);
  const [x, length] = [right - 2, microvolts * perUnit];
  return [line(x, 3, x, 3 + length, INK, { "stroke-width": 2 }), label(x - 6, 14, voltsText(microvolts), { "text-anchor": "end" })];
}

function placeOf(series, layout, at, ms) {
  return `translate(${clamp(layout.x(ms), layout.left, layout.right)} ${clamp(heightAt(series, layout, at, ms), 24, layout.bottom)})`;
}

function mark({ series, at, name }, layout, wave, view) {
  const colour = wave.own ? INK : ACCENT;
  const isChosen = at === view.level && name === view.wave;
  const handle = (kind, ms) => ({ class: kind, "data-level": at, "data-wave": name, transform: placeOf(series, layout, at, ms) });
  const highlight = { fill: "#fff", stroke: ACCENT, class: "choice" };
  return [
    svg(
      "g",
      handle("trough", wave.trough_ms),
      svg("title", {}, `Trough of Wave ${name}, ${wave.trough_ms.toFixed(2)} ms`),
      svg("circle", { r: 7, ...(isChosen && view.isTrough ? highlight : { opacity: 0 }) }),
      svg("circle", { r: 2, fill: colour }),
    ),
    svg(
      "g",
      handle("mark", wave.latency_ms),
      svg("title", {}, `Wave ${name}, ${wave.latency_ms.toFixed(2)} ms`),
      svg("rect", { x: -10, y: -23, width: 20, height: 24, rx: 5, ...(isChosen && !view.isTrough ? highlight : { opacity: 0 }) }),
      svg("path", { d: wave.own ? "M0 -1l-4 -7h8z" : "M0 0l-4.5 -4.5l4.5 -4.5l4.5 4.5z", fill: colour }),
      label(0, -11, name, { fill: colour, "font-size": 11, "font-weight": 600 }),
    ),
  ];
}

function likelyMark(series, layout, at, name, { latency_ms }) {
  return svg(
    "g",
    { class: "likely", transform: placeOf(series, layout, at, latency_ms) },
    svg("title", {}, `Wave ${name} is likeliest at ${latency_ms.toFixed(2)} ms, but the level is inconclusive`),
    svg("path", { d: "M0 -1l-4 -7h8z", fill: "#fff", stroke: SOFT }),
    label(0, -11, `${name}?`, { "font-size": 11, "font-style": "italic" }),
  );
}

/** Where the model had a mark that was moved or removed. */
function modelsMark(series, layout, at, name) {
  const transform = placeOf(series, layout, at, series.levels[at].waves[name].latency_ms);
  return svg("path", { d: "M0 -2v-8", transform, stroke: SOFT }, svg("title", {}, `The model's Wave ${name}`));
}

/** The time under a pointer, and the level whose waveform passes nearest to it. */
function pointedAt(series, view, figure, event) {
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(figure.getScreenCTM().inverse());
  const layout = stackLayout(series, view);
  const ms = layout.x.invert(point.x);
  const isBeside = point.x < layout.left || point.x > layout.right;
  const height = (at) => (isBeside ? layout.baseline(at) : heightAt(series, layout, at, ms));
  const distances = series.levels.map((_, at) => Math.abs(height(at) - point.y));
  return { ms, at: distances.indexOf(least(distances)) };
}
