// The recordings and the model's results, and what can be measured on them. Nothing here changes.

const DATA = JSON.parse(document.getElementById("data").textContent);
const WAVES = Object.keys(DATA.wave_colours);
// A mark this near the model's is the model's, written to three decimals.
const SAME_MARK_MS = 0.00051;
const LEVELS_FOR_A_SLOPE = 3;

const modelOf = (series) => DATA.models[series.model];
const colourOf = ({ ear }) => DATA.ear_colours[Object.hasOwn(DATA.ear_colours, ear) ? ear : ""];
const hertzOf = ({ stimulus }) => (/^[\d.]+$/.test(stimulus) ? Number(stimulus) : null);
const unitOf = ({ level_scale }) => `dB ${level_scale}`.trim();
const pairsOf = (items) => items.flatMap((a, at) => items.slice(at + 1).map((b) => [a, b]));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function unpack(base64, ArrayType) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new ArrayType(bytes.buffer);
}

// Unpacked on first use, so that a long report opens as quickly as a short one.
const samplesOf = (level) => (level.samples ??= unpack(level.trace, Float32Array));
const timeOf = (level, index) => level.start_ms + (index * 1000) / level.sample_rate_hz;
const indexOf = (level, ms) => Math.round(((ms - level.start_ms) * level.sample_rate_hz) / 1000);
const stepsIn = (level, ms) => Math.round((ms * level.sample_rate_hz) / 1000);
const isFlat = (level) => samplesOf(level).every((value, _, all) => value === all[0]);

/** The first and last sample on show. */
function spanOf(series, level) {
  const last = samplesOf(level).length - 1;
  return series.window_ms.map((ms) => clamp(indexOf(level, ms), 0, last));
}

/** Samples that are the highest of their surroundings, so that ripple offers no false peaks. */
function peaksOf(series, level) {
  if (level.peaks) return level.peaks;
  const samples = samplesOf(level);
  const reach = Math.max(1, stepsIn(level, modelOf(series).snap_ms / 2));
  const [first, last] = spanOf(series, level);
  level.peaks = [];
  for (let at = first + 1; at < last; at++) {
    const near = samples.subarray(Math.max(0, at - reach), at + reach + 1);
    if (samples[at] > samples[at - 1] && samples[at] >= most(near)) level.peaks.push(at);
  }
  return level.peaks;
}

function nearestSample(series, level, ms) {
  return clamp(indexOf(level, ms), ...spanOf(series, level));
}

function nearestPeak(series, level, ms) {
  const peaks = peaksOf(series, level);
  const distance = (index) => Math.abs(timeOf(level, index) - ms);
  if (!peaks.length) return nearestSample(series, level, ms);
  return peaks.reduce((a, b) => (distance(b) < distance(a) ? b : a));
}

/** The model's wave where the mark is the model's; otherwise as traces.py measures it. */
function measure(series, level, name, latency_ms) {
  const own = level.waves[name];
  if (own && Math.abs(own.latency_ms - latency_ms) <= SAME_MARK_MS) return { ...own, own: true };
  const samples = samplesOf(level);
  const peak = indexOf(level, latency_ms);
  if (!(peak in samples)) return { latency_ms, amplitude_uv: null, trough_ms: latency_ms };
  const following = samples.subarray(peak, peak + stepsIn(level, modelOf(series).trough_ms[name]) + 1);
  const lowest = least(following);
  return {
    latency_ms,
    amplitude_uv: series.calibrated ? following[0] - lowest : null,
    trough_ms: timeOf(level, peak + following.indexOf(lowest)),
  };
}

/** `response`, `absent` or `inconclusive`. In a review, the marks and the threshold decide. */
function decisionOf(series, state, at) {
  const level = series.levels[at];
  if (state.decided_by !== "review") return level.labelled_decision;
  if (Object.keys(state.marks[at]).length) return "response";
  if (state.threshold.status === "inconclusive" || isFlat(level)) return "inconclusive";
  return reaches(state.threshold, level.level_db) ? "response" : "absent";
}

/** Each level with its measured waves, and whether it responds: true, false or null for unknown. */
function measuredLevels(series, state) {
  return series.levels.map((level, at) => {
    const marks = state.marks[at];
    const names = WAVES.filter((name) => name in marks);
    const waves = Object.fromEntries(names.map((name) => [name, measure(series, level, name, marks[name])]));
    const decision = decisionOf(series, state, at);
    const present = decision === "inconclusive" ? null : decision === "response";
    return { level, level_db: level.level_db, waves, decision, present };
  });
}

/** The threshold with its `absent_db`, as bracket.py gives it. No state holds one, to go stale. */
function bracketOf(series, state) {
  const { threshold } = state;
  const isAbsent = (level, at) => !reaches(threshold, level.level_db) && decisionOf(series, state, at) === "absent";
  const absent = threshold.status === "inconclusive" ? null : series.levels.find(isAbsent);
  return { ...threshold, absent_db: absent?.level_db ?? null };
}

const isTight = ({ level_db, absent_db }) =>
  level_db !== null && absent_db !== null && Number((level_db - absent_db).toFixed(3)) <= DATA.tight_db;

const reaches = (threshold, level_db) => threshold.level_db !== null && level_db >= threshold.level_db;

function intervalMs(waves, [early, late]) {
  return waves[early] && waves[late] ? waves[late].latency_ms - waves[early].latency_ms : null;
}

function amplitudeRatio(waves, [early, late]) {
  const [below, above] = [waves[early]?.amplitude_uv, waves[late]?.amplitude_uv];
  return below && above ? above / below : null;
}

/** [level, value] wherever the wave has this measure. */
function against(levels, name, field) {
  return levels.map((row) => [row.level_db, row.waves[name]?.[field] ?? null]).filter(([, y]) => y !== null);
}

/** Of the least-squares line. */
function slope(points) {
  if (points.length < LEVELS_FOR_A_SLOPE) return null;
  const middle = sum(points.map(([x]) => x)) / points.length;
  return sum(points.map(([x, y]) => (x - middle) * y)) / sum(points.map(([x]) => (x - middle) ** 2));
}

function stimulusText(series) {
  const hertz = hertzOf(series);
  return hertz === null ? series.stimulus : hertz >= 1000 ? `${hertz / 1000} kHz` : `${hertz} Hz`;
}

function thresholdText(series, bracket) {
  const { status, level_db, absent_db } = bracket;
  const unit = unitOf(series);
  if (status === "no_response") return `No response at ${absent_db ?? series.levels[0].level_db} ${unit}`;
  if (status === "inconclusive") return "Inconclusive";
  if (isTight(bracket)) return `${level_db} ${unit}`;
  return absent_db === null ? `≤ ${level_db} ${unit}` : `≤ ${level_db} and > ${absent_db} ${unit}`;
}
