// Thresholds against frequency. For people the axis runs downwards, as clinics draw it.

// As audiologists draw them: right, left, and an ear that is not named.
const SYMBOLS = {
  air: ["M-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0 -11 0", "M-5 -5l10 10m0 -10l-10 10", "M0 -6l6 6l-6 6l-6 -6z"],
  maskedAir: ["M0 -6l6 11h-12z", "M-4.5 -4.5h9v9h-9z", "M0 -6l6 6l-6 6l-6 -6z"],
  bone: ["M4 -6l-8 6l8 6", "M-4 -6l8 6l-8 6", "M-6 4l6 -8l6 8"],
  maskedBone: ["M3 -6h-6v12h6", "M-3 -6h6v12h-6", "M-6 4v-8h12v8"],
};
const BONE_SHIFT = 13;

const visitOf = (series) => DATA.series.filter((other) => other.audiogram === series.audiogram);
const penOf = (series) => ({ stroke: colourOf(series), fill: "none", "stroke-width": 1.8, "stroke-linecap": "round" });

function symbolOf(series) {
  const [air, bone] = "masking" in series.conditions ? [SYMBOLS.maskedAir, SYMBOLS.maskedBone] : [SYMBOLS.air, SYMBOLS.bone];
  return svg("path", { d: (series.is_by_bone ? bone : air).at(["right", "left"].indexOf(series.ear)), ...penOf(series) });
}

/** Named stimuli, then tones by octave. */
function stimulusAxis(visit) {
  const names = distinct(visit.filter((one) => !hertzOf(one)).map((one) => one.stimulus)).sort();
  const tones = distinct(visit.map(hertzOf).filter(Boolean)).sort((a, b) => a - b);
  const octaves = (hertz) => names.length + Math.log2(hertz / tones[0]);
  const marks = [...names.map((name, at) => [at, name]), ...tones.map((hertz) => [octaves(hertz), String(hertz / 1000)])];
  const place = (one) => (hertzOf(one) ? octaves(hertzOf(one)) : names.indexOf(one.stimulus));
  return { range: [-0.5, marks.at(-1)[0] + 0.5], ticks: marks, title: tones.length ? "Frequency (kHz)" : "Stimulus", place };
}

/** The axes fit all of `visit`, so that figures of its two ears match. `shown` are drawn. */
function thresholdsFigure(visit, { shown = visit, title = "Thresholds", unit, added_db = () => 0, size = [592, 200], current, choose }) {
  const across = stimulusAxis(visit);
  const shown_db = (one) => added_db(one) + (stateOf(one).threshold.level_db ?? thresholdOf(one).absent_db ?? one.levels[0].level_db);
  const range = padded([...visit.flatMap((one) => one.levels.map((level) => level.level_db + added_db(one))), ...visit.map(shown_db)], 19);
  const worse = modelOf(visit[0]).species === "human" ? 1 : -1;
  const chart = plot(title, across, { range: worse > 0 ? range.reverse() : range, title: unit }, size);

  const ears = distinct(shown.map((one) => one.ear)).sort().reverse();
  const aside = (one) => 9 * (ears.indexOf(one.ear) - (ears.length - 1) / 2) + one.is_by_bone * (one.ear === "right" ? -BONE_SHIFT : BONE_SHIFT);
  // At any level, an inconclusive result would be read as a threshold.
  const height = (one) => (stateOf(one).threshold.status === "inconclusive" ? chart.top + 7 : chart.y(shown_db(one)));
  const at = (one) => [chart.x(across.place(one)) + aside(one), height(one)];
  const hasValue = (one) => stateOf(one).threshold.level_db !== null;
  for (const name of distinct(shown.map((one) => one.line))) {
    // A line must not bridge a frequency at which nothing was heard.
    const ordered = shown.filter((one) => one.line === name && hertzOf(one)).sort((a, b) => hertzOf(a) - hertzOf(b));
    const pairs = ordered.slice(1).map((one, before) => [ordered[before], one]).filter((pair) => pair.every(hasValue));
    chart.draw(pairs.map((pair) => curve(pair.map(at), colourOf(pair[0]), { "stroke-dasharray": pair[0].is_by_bone ? "2 4" : null })));
  }
  chart.draw(shown.map((one) => thresholdPoint(one, at(one), worse, one === current && shown.length > 1, choose)));
  if (!shown.length) notice(chart, "Not tested");
  return chart.figure;
}

function thresholdPoint(series, [x, y], worse, isCurrent, choose) {
  const [threshold, colour] = [thresholdOf(series), colourOf(series)];
  const arrow = (way) => svg("path", { d: `M0 ${7 * way}v${11 * way}m-3.5 ${-4 * way}l3.5 ${4 * way}l3.5 ${-4 * way}`, ...penOf(series) });
  const isUnknown = threshold.status === "inconclusive";
  const remark = [threshold.status === "no_response" && "NR", needsReview(series) && !isUnknown && "*"].filter(Boolean);
  return svg(
    "g",
    { transform: `translate(${x} ${y})`, class: "point", click: () => choose?.(series) },
    svg("title", {}, `${series.name}: ${thresholdText(series, threshold)}`),
    svg("circle", { r: 11, fill: colour, opacity: isCurrent ? 0.14 : 0 }),
    isUnknown ? label(0, 5, "?", { fill: colour, "font-size": 16, "font-weight": 700 }) : symbolOf(series),
    threshold.status === "no_response" && arrow(worse),
    threshold.level_db !== null && !isTight(threshold) && arrow(-worse),
    label(9, -5, remark.join(""), { fill: colour, "text-anchor": "start", "font-weight": 600 }),
  );
}
