// The smaller figures: latency and growth against level, the overlay and the map.

const MAP_COLOURS = { negative: [84, 39, 136], positive: [179, 88, 6] };
const MAP_COLUMNS = 240;

const levelAxis = (series) => ({ range: padded(series.levels.map((level) => level.level_db), 9), title: `Level (${unitOf(series)})` });
const timeAxis = (series) => ({ range: series.window_ms, title: "Time (ms)" });

function notice(chart, text) {
  chart.draw(label((chart.left + chart.right) / 2, (chart.top + chart.bottom) / 2, text));
}

const curvesOf = (levels, field) =>
  WAVES.map((name) => [name, against(levels, name, field)]).filter(([, points]) => points.length);

function drawWaves(chart, curves) {
  const placed = curves.map(([name, values]) => [name, values.map(([db, value]) => [chart.x(db), chart.y(value)])]);
  // From the bottom up, each name keeps clear of the last: I over V would read as IV.
  let [x, y] = [Infinity, Infinity];
  for (const [name, points] of placed.sort(([, a], [, b]) => b[0][1] - a[0][1])) {
    const colour = DATA.wave_colours[name];
    [x, y] = [points[0][0], Math.min(points[0][1], Math.abs(points[0][0] - x) < 16 ? y - 11 : Infinity)];
    chart.draw(
      curve(points, colour),
      points.map(([cx, cy]) => svg("circle", { cx, cy, r: 2.6, fill: colour })),
      label(x + 5, y + 4, name, { fill: colour, "text-anchor": "start", "font-weight": 600 }),
    );
  }
}

function latencyFigure(series, levels, norm) {
  const curves = curvesOf(levels, "latency_ms");
  const edge = (side) => norm.levels_db.map((db, at) => [db, norm.latencies_ms[at] + side * norm.spread_ms]);
  const band = norm ? [...edge(1), ...edge(-1).reverse()] : [];
  const values = [...band, ...curves.flatMap(([, points]) => points)].map(([, ms]) => ms);
  const up = { range: values.length ? padded(values, 0.4) : series.window_ms, title: "Latency (ms)" };
  const chart = plot("Latency against level", levelAxis(series), up);
  if (norm) {
    const d = pathOf(band.map(([db, ms]) => [chart.x(db), chart.y(ms)]));
    chart.draw(
      svg("path", { d, fill: "#90a4ae", opacity: 0.28, class: "norm" }),
      label(chart.right, chart.top + 10, `V in ${norm.title}${series.level_scale ? "" : ", if dB nHL"}`, { "text-anchor": "end", "font-size": 11 }),
    );
  }
  drawWaves(chart, curves);
  if (!curves.length) notice(chart, "No marks");
  return chart.figure;
}

function growthFigure(series, levels) {
  const curves = curvesOf(levels, "amplitude_uv");
  const highest = most(curves.flatMap(([, points]) => points.map(([, microvolts]) => microvolts)));
  const up = { range: [0, highest > 0 ? 1.12 * highest : 1], title: "Amplitude (µV)", ticks: curves.length ? null : [] };
  const chart = plot("Growth against level", levelAxis(series), up);
  drawWaves(chart, curves);
  if (!curves.length) notice(chart, series.calibrated ? "No marks" : "The unit is arbitrary");
  return chart.figure;
}

function overlayFigure(series) {
  const extent = 1.08 * extentOf(series);
  const up = { range: [-extent, extent], title: series.calibrated ? "µV" : "Arbitrary unit" };
  const chart = plot("Overlay", timeAxis(series), up);
  const traces = series.levels.map((level, at, all) => {
    const points = centred(series, level).points.map(([ms, value]) => [chart.x(ms), chart.y(value)]);
    return curve(points, colourOf(series), { opacity: 0.12 + 0.88 * (1 - at / all.length) ** 2, "stroke-width": 1 });
  });
  chart.draw(traces.reverse());
  return chart.figure;
}

function mapFigure(series) {
  const count = series.levels.length;
  const rows = series.levels.map(({ level_db }, at) => [at + 0.5, String(level_db)]);
  const up = { range: [count, 0], title: `Level (${unitOf(series)})`, ticks: rows.filter((_, at) => at % Math.ceil(count / 9) === 0) };
  const chart = plot("Level by time", timeAxis(series), up);
  const box = { x: chart.left, y: chart.top, width: chart.right - chart.left, height: chart.bottom - chart.top };
  chart.draw(svg("image", { ...box, href: (series.levels[0].map ??= mapImage(series)), preserveAspectRatio: "none" }));
  return chart.figure;
}

function mapImage(series) {
  // Each level is many pixels high, or viewers would blur it into its neighbours.
  const rowPixels = 12;
  const canvas = html("canvas", { width: MAP_COLUMNS, height: series.levels.length * rowPixels });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  const strip = context.createImageData(MAP_COLUMNS, 1);
  const [time, extent] = [scale([0, MAP_COLUMNS - 1], series.window_ms), extentOf(series)];
  for (const [at, level] of series.levels.entries()) {
    for (let column = 0; column < MAP_COLUMNS; column++) {
      const value = samplesOf(level)[indexOf(level, time(column))] - centred(series, level).mean || 0;
      const depth = Math.min(1, Math.abs(value) / extent);
      const colour = MAP_COLOURS[value < 0 ? "negative" : "positive"].map((full) => 255 + (full - 255) * depth);
      strip.data.set([...colour, 255], 4 * column);
    }
    for (let row = 0; row < rowPixels; row++) context.putImageData(strip, 0, at * rowPixels + row);
  }
  return canvas.toDataURL();
}
