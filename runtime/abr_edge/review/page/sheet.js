// One series as a sheet, on screen or on paper; and the summary that leads the printout.

const asSentence = (message) => `${sentence(plainMessage(message))}.`;
const tableRow = (tag, cells, attributes = {}) => html("tr", attributes, cells.map((cell) => html(tag, {}, cell)));

/** `view` is that of stack.js, with {norm, choose}. */
function sheetOf(series, view) {
  const levels = measuredLevels(series, stateOf(series));
  const norm = series.has_norms ? DATA.norms[view.norm] : null;
  const figure = (picture, hint, attributes = {}) => captioned(series, picture, hint, attributes);
  const contradictions = cautions(series);
  return html(
    "section",
    { class: "sheet" },
    heading(series),
    notes(series.warnings.map(asSentence), isReviewed(series)),
    notes(series.notes.map(asSentence), true),
    html(
      "div",
      { class: "figures" },
      figure(stackFigure(series, levels, view), stackKey(series, view)),
      html(
        "div",
        { class: "charts" },
        figure(latencyFigure(series, levels, norm)),
        figure(growthFigure(series, levels)),
        figure(overlayFigure(series), "louder is darker"),
        figure(mapFigure(series), "peaks are orange"),
        figure(thresholdsFigure(visitOf(series), { unit: unitOf(series), current: series, choose: view.choose }), "○ right, × left, < > bone, * needs review, ? inconclusive", { class: "wide" }),
        // Here, so that one appearing during a drag does not move the waveforms.
        contradictions.length > 0 && html("figure", { class: "wide", role: "alert" }, notes(contradictions)),
        html("figure", { class: "wide" }, notes(levelReasons(series, levels), true), series.calibrated && html("p", { class: "slopes" }, ratioText(series))),
      ),
    ),
    measuresTable(series, levels, view),
    slopesText(levels),
    footer([modelOf(series)], series.source),
  );
}

function heading(series) {
  const { decided_by, inverted } = stateOf(series);
  const threshold = thresholdOf(series);
  const absent = isTight(threshold) && html("span", { class: "soft" }, ` (absent at ${threshold.absent_db} dB)`);
  const models = decided_by !== "model" && `the model: ${thresholdText(series, series.threshold)}`;
  const standing = needsReview(series) || isDraft(series) ? "doubtful" : isReviewed(series) ? "reviewed" : "soft";
  return html(
    "header",
    {},
    html(
      "div",
      {},
      html("h2", {}, series.subject || "Unnamed", " ", html("span", { class: "soft" }, series.session)),
      html(
        "p",
        {},
        html("strong", { style: `color: ${colourOf(series)}` }, recordingText(series)),
        html("span", { class: "soft" }, ` · ${modelOf(series).species} model${inverted ? " · inverted" : ""}`),
      ),
    ),
    html(
      "div",
      { class: "verdict" },
      html("p", {}, html("span", { class: "soft" }, "Threshold "), html("strong", {}, thresholdText(series, threshold)), absent),
      html("p", { class: standing }, joined(needsReview(series) && "Needs review", standingText(series), models)),
    ),
  );
}

function notes(texts, settled = false) {
  return texts.length > 0 && html("ul", { class: settled ? "notes settled" : "notes" }, texts.map((text) => html("li", {}, text)));
}

function captioned(series, picture, hint, attributes) {
  const title = picture.getAttribute("aria-label");
  const saver = (format) =>
    html("button", { click: () => saveFigure(picture, `${series.name} ${title}`, format), "aria-label": `Save ${title} as ${format}` }, format);
  const caption = html("figcaption", {}, html("span", {}, title, " ", html("small", {}, hint)), saver("PNG"), saver("SVG"));
  return html("figure", attributes, caption, picture);
}

/** The model's waves, and any others that are marked. */
function wavesShown(series, levels) {
  return WAVES.filter((name) => modelOf(series).waves.includes(name) || levels.some((row) => name in row.waves));
}

const latencyCell = ({ waves, likely }, name) => (likely[name] ? `(${fixed(likely[name].latency_ms, 2)})` : fixed(waves[name]?.latency_ms, 2));

/** Why the model left levels inconclusive, unless the series' own warnings have said it. */
function levelReasons(series, levels) {
  const reasons = distinct(levels.flatMap((row) => row.reasons)).filter((reason) => !series.warnings.includes(reason));
  const where = (reason) => levels.filter((row) => row.reasons.includes(reason)).map((row) => row.level_db);
  return reasons.map((reason) => `Inconclusive at ${where(reason).join(", ")} ${unitOf(series)}: ${reason}.`);
}

// Two replicates differ by twice their average's RMS noise, and a normal's mean size is 0.8 of its RMS.
const ratioText = (series) =>
  `The ratio is Wave ${modelOf(series).key_wave}, from peak to trough, over the RMS noise. It is about 1.6 times the ratio to the mean gap between two replicates, so a rule made for that gap does not apply to it.`;

function stackKey(series, { traces }) {
  const lines = ["solid", "dashed", "dotted"];
  const polarities = traces === "polarities" ? polaritiesOf(series) : [];
  if (polarities.length) return polarities.map((polarity, order) => `${lines[order] ?? lines[0]}: ${polarity}`).join(", ");
  const hasReplicates = traces !== "average" && rowsOf(series).length > series.levels.length;
  return `▼ model, ◆ person, ▽ likely, • trough, [ threshold${hasReplicates ? ", thin: replicates" : ""}`;
}

function measuresTable(series, levels, view) {
  const names = wavesShown(series, levels);
  const columns = [
    [unitOf(series), (row) => row.level_db],
    ...(levels.some((row) => row.level.sweeps) ? [["Sweeps", (row) => row.level.sweeps]] : []),
    ["Outcome", (row) => OUTCOMES[row.decision]],
    ["Probability", (row) => fixed(row.level.probability, 2)],
    ["p", (row) => (row.level.p_value < 0.001 ? "<0.001" : fixed(row.level.p_value, 3))],
    ...names.map((name) => [`${name} ms`, (row) => latencyCell(row, name)]),
    ...USUAL_INTERVALS.map((pair) => [`${pair.join("–")} ms`, (row) => fixed(intervalMs(row.waves, pair), 2)]),
  ];
  if (series.calibrated) {
    columns.push(...names.map((name) => [`${name} µV`, (row) => significant(row.waves[name]?.amplitude_uv)]));
    columns.push(["V/I", (row) => fixed(amplitudeRatio(row.waves, ["I", "V"]), 2)]);
    columns.push(["Noise µV", (row) => significant(row.level.noise_uv, 2)], [`${modelOf(series).key_wave}/noise`, (row) => fixed(row.ratio, 1)]);
  }
  const rows = levels.map((row, at) =>
    tableRow("td", columns.map(([, cell]) => cell(row)), { class: at === view.level ? "chosen" : row.decision === "absent" ? "absent" : null }),
  );
  return html("table", { class: "measures" }, html("thead", {}, tableRow("th", columns.map(([title]) => title))), html("tbody", {}, rows));
}

function slopesText(levels) {
  const parts = WAVES.map((name) => {
    const [latency, growth] = ["latency_ms", "amplitude_uv"].map((field) => slope(against(levels, name, field)));
    return latency !== null && `${name}: ${fixed(10 * latency, 2)} ms${growth === null ? "" : `, ${significant(10 * growth)} µV`}`;
  });
  return parts.some(Boolean) && html("p", { class: "slopes" }, `Change for each 10 dB. ${joined(...parts)}`);
}

function footer(models, source = "") {
  const names = models.map((model) => `${model.species} model ${model.sha256.slice(0, 12)}`);
  return html("footer", {}, html("p", {}, joined(`abr-edge ${DATA.version}`, ...names, source)), html("p", {}, DATA.limits));
}

function summaryOf(chosen) {
  const rows = chosen.map((series) => {
    const ear = html("span", { style: `color: ${colourOf(series)}` }, series.ear);
    const doubts = needsReview(series) && html("span", { class: "doubtful" }, `Needs review: ${series.warnings.join("; ")}`);
    const name = joined(series.subject, series.session);
    return tableRow("td", [name, ear, joined(stimulusText(series), ...series.condition_names), thresholdText(series, thresholdOf(series)), [standingText(series), doubts && [html("br", {}), doubts]]]);
  });
  return html(
    "section",
    { class: "sheet summary" },
    html("h2", {}, "ABR report ", html("span", { class: "soft" }, `${chosen.length} series`)),
    html("table", {}, html("thead", {}, tableRow("th", ["Subject", "Ear", "Stimulus", "Threshold", "Standing"])), html("tbody", {}, rows)),
    notes(DATA.left_out.map((message) => `Left out: ${message}`)),
    footer([...new Set(chosen.map(modelOf))]),
  );
}
