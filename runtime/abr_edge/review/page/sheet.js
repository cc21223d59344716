// One series as a sheet, on screen or on paper; and the summary that leads the printout.

const DECIDERS = { model: "By the model, not reviewed", label: "From the file's label", review: "Reviewed" };
const USUAL_INTERVALS = [["I", "III"], ["III", "V"], ["I", "V"]];

const fixed = (value, digits) => (value === null || value === undefined ? "" : value.toFixed(digits));
const significant = (value) => (value === null || value === undefined ? "" : value.toPrecision(3));
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const earText = ({ ear }) => (ear === "left" || ear === "right" ? `${sentence(ear)} ear` : ear);
const joined = (...parts) => parts.filter(Boolean).join(" · ");
const recordingText = (series) => joined(earText(series), stimulusText(series), ...series.condition_names);
const tableRow = (tag, cells, attributes = {}) => html("tr", attributes, cells.map((cell) => html(tag, {}, cell)));

/** `view` is {gain, norm}, and on screen also {level, wave, choose}. */
function sheetOf(series, view) {
  const levels = measuredLevels(series, stateOf(series));
  const norm = series.has_norms ? DATA.norms[view.norm] : null;
  const figure = (picture, hint, attributes = {}) => captioned(series, picture, hint, attributes);
  const contradictions = cautions(series);
  return html(
    "section",
    { class: "sheet" },
    heading(series),
    notes(series.warnings.map((warning) => `${sentence(warning)}.`), isReviewed(series)),
    notes(series.notes.map((note) => `${sentence(note)}.`), true),
    html(
      "div",
      { class: "figures" },
      figure(stackFigure(series, levels, view), "▼ model, ◆ person or file, • trough, ? inconclusive"),
      html(
        "div",
        { class: "charts" },
        figure(latencyFigure(series, levels, norm)),
        figure(growthFigure(series, levels)),
        figure(overlayFigure(series), "louder is darker"),
        figure(mapFigure(series), "peaks are orange"),
        figure(audiogramFigure(series, view.choose), "○ right, × left, < > bone, * needs review, ? inconclusive", { class: "wide" }),
        // Here, so that one appearing during a drag does not move the waveforms.
        contradictions.length > 0 && html("figure", { class: "wide", role: "alert" }, notes(contradictions)),
      ),
    ),
    measuresTable(series, levels, view),
    slopesText(levels),
    footer([modelOf(series)], series.source),
  );
}

function heading(series) {
  const { decided_by } = stateOf(series);
  const threshold = thresholdOf(series);
  const absent = isTight(threshold) && html("span", { class: "soft" }, ` (absent at ${threshold.absent_db} dB)`);
  const models = decided_by !== "model" && `the model: ${thresholdText(series, series.threshold)}`;
  const standing = needsReview(series) ? "doubtful" : isReviewed(series) ? "reviewed" : "soft";
  const decider = needsReview(series) && decided_by === "model" ? "By the model" : DECIDERS[decided_by];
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
        html("span", { class: "soft" }, ` · ${modelOf(series).species} model`),
      ),
    ),
    html(
      "div",
      { class: "verdict" },
      html("p", {}, html("span", { class: "soft" }, "Threshold "), html("strong", {}, thresholdText(series, threshold)), absent),
      html("p", { class: standing }, joined(needsReview(series) && "Needs review", decider, models)),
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

function measuresTable(series, levels, view) {
  const names = wavesShown(series, levels);
  const columns = [
    [unitOf(series), (row) => row.level_db],
    ...(levels.some((row) => row.level.sweeps) ? [["Sweeps", (row) => row.level.sweeps]] : []),
    ["Response", (row) => (row.present === null ? "?" : row.present ? "yes" : "no")],
    ["Probability", (row) => fixed(row.level.probability, 2)],
    ...names.map((name) => [`${name} ms`, (row) => fixed(row.waves[name]?.latency_ms, 2)]),
    ...USUAL_INTERVALS.map((pair) => [`${pair.join("–")} ms`, (row) => fixed(intervalMs(row.waves, pair), 2)]),
  ];
  if (series.calibrated) {
    columns.push(...names.map((name) => [`${name} µV`, (row) => significant(row.waves[name]?.amplitude_uv)]));
    columns.push(["V/I", (row) => fixed(amplitudeRatio(row.waves, ["I", "V"]), 2)]);
  }
  const rows = levels.map((row, at) =>
    tableRow("td", columns.map(([, cell]) => cell(row)), { class: at === view.level ? "chosen" : row.present === false ? "absent" : null }),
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
    const { decided_by } = stateOf(series);
    const ear = html("span", { style: `color: ${colourOf(series)}` }, series.ear);
    const doubts = needsReview(series) && html("span", { class: "doubtful" }, `Needs review: ${series.warnings.join("; ")}`);
    const name = joined(series.subject, series.session);
    return tableRow("td", [name, ear, joined(stimulusText(series), ...series.condition_names), thresholdText(series, thresholdOf(series)), doubts || DECIDERS[decided_by]]);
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
