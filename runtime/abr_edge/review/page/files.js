// What the page hands back: the labelled waveform table, a spreadsheet of measures, and figures.

const PNG_SCALE = 3;
const waveColumn = (name, unit) => `wave_${name.toLowerCase()}_${unit}`;
const rounded = (value, digits) => (value === null || value === undefined ? null : Number(value.toFixed(digits)));
const fourFigures = (value) => (value === null || value === undefined ? null : Number(value.toPrecision(4)));

/** As spreadsheet.py writes it: text that a spreadsheet would run gets an apostrophe. */
function csvCell(value) {
  if (typeof value !== "string") return value === null || value === undefined ? "" : String(Number(value));
  const isFormula = /^'*[\s\x1c-\x1f\x85]*[=+\-@]/.test(value) && !/^-[0-9]+(\.[0-9]+)?$/.test(value);
  const text = isFormula ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** `rows` are {cells, samples?}. The byte-order mark tells Excel that the file is UTF-8. */
function csvFile(rows) {
  const columns = [...new Set(rows.flatMap(({ cells }) => Object.keys(cells)))];
  const width = most(rows.map(({ samples }) => samples?.length ?? 0));
  const heading = [...columns.map(csvCell), ...Array(width).keys()];
  const lines = rows.map(({ cells, samples = [] }) => {
    const named = columns.map((column) => csvCell(Object.hasOwn(cells, column) ? cells[column] : null));
    return `${[...named, ...samples].join(",")}${",".repeat(width - samples.length)}\n`;
  });
  return new Blob([`\ufeff${heading.join(",")}\n`, ...lines], { type: "text/csv" });
}

const thresholdLabel = ({ status, level_db }) => (status === "no_response" ? "NR" : level_db);

const byWave = (column, value) => Object.fromEntries(WAVES.map((name) => [column(name), value(name)]));

/** What the reviewer accepted at one level, and which of its marks a person placed. */
function labelCells(state, at, { waves, decision }) {
  const names = Object.keys(waves);
  return {
    threshold_db: thresholdLabel(state.threshold),
    present: decision === "inconclusive" ? null : decision === "response",
    ...byWave((name) => waveColumn(name, "ms"), (name) => waves[name]?.latency_ms),
    ...byWave((name) => `review_trough_${name.toLowerCase()}_ms`, (name) => state.troughs[at][name]),
    reviewed: 1,
    reviewed_by: state.by,
    reviewed_at: state.at,
    review_inconclusive: decision === "inconclusive" || null,
    review_placed: names.filter((name) => state.placed[at].includes(name)).join(" "),
    review_accepted: names.filter((name) => !state.placed[at].includes(name)).join(" "),
  };
}

/** Only an accepted series gets new labels. Other edits are kept apart as a draft, which nothing reads as labels. */
function tableRows(series) {
  const state = stateOf(series);
  const levels = measuredLevels(series, state);
  const isInverted = isReviewed(series) && state.inverted;
  const model = series.findings[Number(isInverted)];
  const conclusion = conclusionOf(series.patient);
  return rowsOf(series).map((row, order) => {
    const level = model.levels[row.level];
    const cells = {
      ...row.cells,
      review_placed: row.cells.review_placed,
      review_accepted: row.cells.review_accepted,
      ...(isReviewed(series) && labelCells(state, row.level, levels[row.level])),
      species: modelOf(series).species,
      model_threshold_status: model.threshold.status,
      model_threshold_db: thresholdLabel(model.threshold),
      model_present: level.present,
      ...byWave((name) => `model_${waveColumn(name, "ms")}`, (name) => level.waves[name]?.latency_ms),
      model_sha256: series.model,
      model_decision: level.decision,
      review_corrections: series.corrections || row.cells.review_corrections,
      review_draft: order === 0 && isDraft(series) ? JSON.stringify(state) : null,
      review_conclusion: order === 0 ? conclusion.text : null,
      review_conclusion_by: order === 0 ? conclusion.by : null,
      review_conclusion_at: order === 0 ? conclusion.at : null,
    };
    return { cells, samples: unpack(row.samples, Float64Array).map((value) => (isInverted ? -value : value)) };
  });
}

/** The columns of `abr-edge analyze --csv --use-labels`. */
function measureRows(series) {
  const state = stateOf(series);
  const { subject, session, ear, stimulus, source } = series;
  const { absent_db } = thresholdOf(series);
  return measuredLevels(series, state).map(({ level, level_db, waves, decision, likely, reasons }) => {
    const measures = [
      ...WAVES.flatMap((name) => [
        [waveColumn(name, "ms"), rounded(waves[name]?.latency_ms, 3)],
        [waveColumn(name, "uv"), fourFigures(waves[name]?.amplitude_uv)],
      ]),
      ...pairsOf(WAVES).map((pair) => [`interval_${pair[0]}_${pair[1]}_ms`.toLowerCase(), rounded(intervalMs(waves, pair), 3)]),
      ...pairsOf(WAVES).map((pair) => [`ratio_${pair[1]}_${pair[0]}`.toLowerCase(), fourFigures(amplitudeRatio(waves, pair))]),
    ];
    const cells = {
      ...{ subject, session, ear, stimulus },
      ...{ threshold_status: state.threshold.status, threshold_db: state.threshold.level_db },
      ...{ needs_review: needsReview(series) || isDraft(series), level_db, present: decision === "response", probability: level.probability },
      ...Object.fromEntries(measures),
      ...{ warnings: series.warnings.join(" | "), source, species: modelOf(series).species },
      ...{ decided_by: state.decided_by, model_sha256: series.model.slice(0, 12) },
      ...{ absent_db, decision, p_value: level.p_value, noise_uv: level.noise_uv, reasons: reasons.join(" | ") },
      ...byWave((name) => `likely_${waveColumn(name, "ms")}`, (name) => likely[name]?.latency_ms),
      ...{ conditions: rowsOf(series)[0].cells.conditions, level_scale: series.level_scale, notes: series.notes.join(" | ") },
    };
    return { cells };
  });
}

function download(blob, name) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function reportName() {
  const subjects = distinct(DATA.series.map((series) => series.subject));
  if (DATA.batches) return (subjects.length === 1 && subjects[0]) || "report";
  return decodeURIComponent(location.pathname.split("/").pop()).replace(/\.html?$/i, "") || "report";
}

function saveReview() {
  download(csvFile(DATA.series.flatMap(tableRows)), `${reportName()}-reviewed.csv`);
  markSaved();
}

function saveMeasures() {
  download(csvFile(DATA.series.flatMap(measureRows)), `${reportName()}-measures.csv`);
}

async function saveFigure(picture, name, format) {
  const { width, height } = picture.viewBox.baseVal;
  const copy = filled(picture.cloneNode(true), { width, height, style: "background: #fff" }, []);
  for (const highlight of copy.querySelectorAll(".choice")) highlight.remove();
  const source = new XMLSerializer().serializeToString(copy);
  if (format === "SVG") return download(new Blob([source], { type: "image/svg+xml" }), `${name}.svg`);
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(source)}` });
  await image.decode();
  const canvas = html("canvas", { width: PNG_SCALE * width, height: Math.round(PNG_SCALE * height) });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => download(blob, `${name}.png`));
}
