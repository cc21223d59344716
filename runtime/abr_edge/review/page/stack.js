// The stacked waveforms, with their marks and the threshold.

const STACK = { width: 600, left: 44, right: 590, height: 590, leastRow: 26, mostRow: 100, margin: 30 };

/** Where things are. Each waveform starts beside its level's label, however it drifts afterwards. */
function stackLayout(series, gain) {
  const row = clamp(STACK.height / series.levels.length, STACK.leastRow, STACK.mostRow);
  const shapes = series.levels.map((level) => centred(series, level));
  const swing = most(shapes.map(({ low, high }) => high - low)) || 1;
  const perUnit = (gain * Math.max(1.6 * row, 95)) / swing;
  // Room for the furthest excursions, though not for a wild one.
  const reach = (rows) => clamp(most(rows), 0.4 * row, 130);
  const above = reach(shapes.map(({ high, start }, at) => (high - start) * perUnit - at * row));
  const below = reach(shapes.map(({ low, start }, at) => (start - low) * perUnit - (shapes.length - 1 - at) * row));
  const baseline = (at) => STACK.margin + above + at * row;
  return {
    row,
    perUnit,
    baseline,
    bottom: baseline(shapes.length - 1) + below + 10,
    x: scale(series.window_ms, [STACK.left, STACK.right]),
    y: (at, value) => baseline(at) - (value - shapes[at].start) * perUnit,
  };
}

/** The height of a level's waveform at a time. */
function heightAt(series, layout, at, ms) {
  const level = series.levels[at];
  return layout.y(at, samplesOf(level)[nearestSample(series, level, ms)] - centred(series, level).mean);
}

/** `view` is {gain, level, wave}; on paper nothing is chosen. */
function stackFigure(series, levels, view) {
  const layout = stackLayout(series, view.gain);
  const { x, y, bottom, baseline } = layout;
  const band = { x: 4, width: STACK.left - 6, height: 22, rx: 5, fill: "#cfe8e4", class: "choice" };
  const traces = levels.map(({ level, present }, at) =>
    curve(centred(series, level).points.map(([ms, value]) => [x(ms), y(at, value)]), colourOf(series), {
      opacity: present || at === view.level ? 1 : 0.65,
      "stroke-width": 1.3,
      class: at === view.level ? "chosen" : null,
    }),
  );
  return filled(canvasOf(STACK.width, bottom + 40, "Waveforms by level"), { class: "stack" }, [
    view.level in levels && svg("rect", { ...band, y: baseline(view.level) - 11 }),
    ticks(series.window_ms, 7).map(([ms, text]) => [line(x(ms), 6, x(ms), bottom, RULE), label(x(ms), bottom + 16, text)]),
    line(STACK.left, bottom, STACK.right, bottom, SOFT),
    label((STACK.left + STACK.right) / 2, bottom + 35, "Time from stimulus (ms)"),
    label(2, 14, unitOf(series), { "text-anchor": "start" }),
    levels.map(({ level_db, present }, at) =>
      label(STACK.left - 8, baseline(at) + 4, `${present === null ? "? " : ""}${level_db}`, {
        "text-anchor": "end",
        "font-size": 13,
        ...(present && { fill: INK, "font-weight": 600 }),
      }),
    ),
    filled(windowOn(STACK.left, 0, STACK.right - STACK.left, bottom), {}, traces),
    thresholdLine(series, layout),
    series.calibrated && scaleBar(layout),
    levels.map(({ level, waves }, at) => [
      Object.keys(level.waves).map((name) => !waves[name]?.own && modelsMark(series, layout, at, name)),
      Object.entries(waves).map(([name, wave]) =>
        mark(series, layout, at, name, wave, at === view.level && name === view.wave),
      ),
    ]),
  ]);
}

/** Under the quietest level that responds. */
function thresholdLine(series, layout) {
  const threshold = thresholdOf(series);
  if (threshold.level_db === null) return null;
  const responding = series.levels.filter(({ level_db }) => reaches(threshold, level_db)).length;
  const y = layout.baseline(responding - 0.5);
  const halo = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke" };
  return [
    line(4, y, STACK.right, y, INK, { "stroke-dasharray": "5 4" }),
    label(STACK.right, y - 4, `Threshold ${thresholdText(series, threshold)}`, { fill: INK, "text-anchor": "end", ...halo }),
  ];
}

function scaleBar({ perUnit }) {
  const microvolts = roundStep(36 / perUnit);
  const [x, length] = [STACK.right - 4, microvolts * perUnit];
  return [
    line(x, 6, x, 6 + length, INK, { "stroke-width": 2 }),
    label(x - 6, 10 + length / 2, `${microvolts} µV`, { "text-anchor": "end" }),
  ];
}

function mark(series, layout, at, name, wave, chosen) {
  const [x, y] = [layout.x(wave.latency_ms), heightAt(series, layout, at, wave.latency_ms)];
  const colour = wave.own ? INK : ACCENT;
  const place = `translate(${clamp(x, STACK.left, STACK.right)} ${clamp(y, 24, layout.bottom)})`;
  return [
    svg("circle", { cx: layout.x(wave.trough_ms), cy: heightAt(series, layout, at, wave.trough_ms), r: 1.8, fill: colour }),
    svg(
      "g",
      { class: "mark", "data-level": at, "data-wave": name, transform: place },
      svg("title", {}, `Wave ${name}, ${wave.latency_ms.toFixed(2)} ms`),
      svg("rect", { x: -10, y: -23, width: 20, height: 26, fill: "#fff", opacity: 0 }),
      chosen && svg("rect", { x: -10, y: -23, width: 20, height: 24, rx: 5, fill: "#fff", stroke: ACCENT, class: "choice" }),
      svg("path", { d: wave.own ? "M0 -1l-4 -7h8z" : "M0 0l-4.5 -4.5l4.5 -4.5l4.5 4.5z", fill: colour }),
      label(0, -11, name, { fill: colour, "font-size": 11, "font-weight": 600 }),
    ),
  ];
}

/** Where the model had a mark that was moved or removed. */
function modelsMark(series, layout, at, name) {
  const { latency_ms } = series.levels[at].waves[name];
  const d = `M${layout.x(latency_ms)} ${heightAt(series, layout, at, latency_ms) - 1}l-4 -7h8z`;
  return svg("path", { d, fill: "none", stroke: SOFT }, svg("title", {}, `The model's Wave ${name}`));
}

/** The time under a pointer, and the level whose waveform passes nearest to it. */
function pointedAt(series, gain, figure, event) {
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(figure.getScreenCTM().inverse());
  const layout = stackLayout(series, gain);
  const ms = layout.x.invert(point.x);
  const height = (at) => (point.x < STACK.left ? layout.baseline(at) : heightAt(series, layout, at, ms));
  const distances = series.levels.map((_, at) => Math.abs(height(at) - point.y));
  return { ms, at: distances.indexOf(least(distances)) };
}
