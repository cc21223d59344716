// The smaller figures: latency and growth against level, the overlay, the map and the audiogram.

const MAP_COLOURS = { negative: [84, 39, 136], positive: [179, 88, 6] };
const MAP_COLUMNS = 240;

// As audiologists draw them. The last of each is for an ear that is not named.
const SYMBOLS = {
  air: ["M-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0 -11 0", "M-5 -5l10 10m0 -10l-10 10", "M-4.5 -4.5h9v9h-9z"],
  maskedAir: ["M0 -6l6 11h-12z", "M-4.5 -4.5h9v9h-9z", "M0 -6l6 6l-6 6l-6 -6z"],
  bone: ["M-4 -6l-8 6l8 6", "M4 -6l8 6l-8 6", "M-6 4l6 -8l6 8"],
  maskedBone: ["M-5 -6h-6v12h6", "M5 -6h6v12h-6", "M-6 4v-8h12v8"],
};

function symbolOf({ ear, is_by_bone, conditions }) {
  const [air, bone] = "masking" in conditions ? [SYMBOLS.maskedAir, SYMBOLS.maskedBone] : [SYMBOLS.air, SYMBOLS.bone];
  return (is_by_bone ? bone : air).at(["right", "left"].indexOf(ear));
}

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
      label(chart.right, chart.top + 10, `V in ${norm.title}, if dB nHL`, { "text-anchor": "end", "font-size": 11 }),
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
  chart.draw(svg("image", { ...box, href: (series.map ??= mapImage(series)), preserveAspectRatio: "none" }));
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

/** Every series of this subject and session. For people it runs downwards, as clinics draw it. */
function audiogramFigure(series, choose) {
  const visit = DATA.series.filter((other) => other.audiogram === series.audiogram);
  const names = [...new Set(visit.filter((one) => !hertzOf(one)).map((one) => one.stimulus))].sort();
  const tones = [...new Set(visit.map(hertzOf).filter(Boolean))].sort((a, b) => a - b);
  const octaves = (hertz) => names.length + Math.log2(hertz / tones[0]);
  const place = (one) => (hertzOf(one) ? octaves(hertzOf(one)) : names.indexOf(one.stimulus));
  const marks = [...names.map((name, at) => [at, name]), ...tones.map((hertz) => [octaves(hertz), String(hertz / 1000)])];
  const across = { range: [-0.5, marks.at(-1)[0] + 0.5], ticks: marks, title: tones.length ? "Frequency (kHz)" : "Stimulus" };
  const shown_db = (one) => stateOf(one).threshold.level_db ?? thresholdOf(one).absent_db ?? one.levels[0].level_db;
  const range = padded([...visit.flatMap((one) => one.levels.map((level) => level.level_db)), ...visit.map(shown_db)], 16);
  const worse = modelOf(series).species === "human" ? 1 : -1;
  const chart = plot("Audiogram", across, { range: worse > 0 ? range.reverse() : range, title: `Threshold (${unitOf(series)})` }, [592, 200]);

  const ears = [...new Set(visit.map((one) => one.ear))].sort().reverse();
  const at = (one) => [chart.x(place(one)) + 9 * (ears.indexOf(one.ear) - (ears.length - 1) / 2), chart.y(shown_db(one))];
  const hasValue = (one) => stateOf(one).threshold.level_db !== null;
  for (const name of new Set(visit.map((one) => one.line))) {
    // A line must not bridge a frequency at which nothing was heard.
    const ordered = visit.filter((one) => one.line === name && hertzOf(one)).sort((a, b) => place(a) - place(b));
    const joined = ordered.slice(1).map((one, before) => [ordered[before], one]).filter((pair) => pair.every(hasValue));
    chart.draw(joined.map((pair) => curve(pair.map(at), colourOf(pair[0]), { "stroke-dasharray": pair[0].is_by_bone ? "2 4" : null })));
  }
  chart.draw(visit.map((one) => audiogramPoint(one, at(one), worse, one === series && visit.length > 1, choose)));
  return chart.figure;
}

function audiogramPoint(series, [x, y], worse, current, choose) {
  const threshold = thresholdOf(series);
  const stroke = colourOf(series);
  const pen = { stroke, fill: "none", "stroke-width": 1.8, "stroke-linecap": "round" };
  const arrow = (way) => svg("path", { d: `M0 ${7 * way}v${11 * way}m-3.5 ${-4 * way}l3.5 ${4 * way}l3.5 ${-4 * way}`, ...pen });
  const d = symbolOf(series);
  const unknown = threshold.status === "inconclusive";
  const remark = [threshold.status === "no_response" && "NR", needsReview(series) && !unknown && "*"].filter(Boolean);
  return svg(
    "g",
    { transform: `translate(${x} ${y})`, class: "point", click: () => choose?.(series) },
    svg("title", {}, `${series.name}: ${thresholdText(series, threshold)}`),
    svg("circle", { r: 11, fill: stroke, opacity: current ? 0.14 : 0 }),
    unknown ? label(0, 5, "?", { fill: stroke, "font-size": 16, "font-weight": 700 }) : svg("path", { d, ...pen }),
    threshold.status === "no_response" && arrow(worse),
    threshold.level_db !== null && !isTight(threshold) && arrow(-worse),
    label(9, -5, remark.join(""), { fill: stroke, "text-anchor": "start", "font-weight": 600 }),
  );
}
