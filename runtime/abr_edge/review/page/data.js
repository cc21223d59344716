// The recordings and the model's results, and what can be measured on them.

const DATA = JSON.parse(document.getElementById("data").textContent);
const WAVES = Object.keys(DATA.wave_colours);
const DECISIONS = ["response", "absent", "inconclusive"];
// A mark this near the model's is the model's, written to three decimals.
const SAME_MARK_MS = 0.00051;
const LEVELS_FOR_A_SLOPE = 3;
const MOST_REPLICATES_DRAWN = 4;
const MICROVOLTS_PER_UNIT = { V: 1e6, mV: 1e3, uV: 1, nV: 1e-3, arbitrary: 1 };

const modelOf = (series) => DATA.models[series.model];
const colourOf = ({ ear }) => DATA.ear_colours[Object.hasOwn(DATA.ear_colours, ear) ? ear : ""];
const hertzOf = ({ stimulus }) => (/^[\d.]+$/.test(stimulus) ? Number(stimulus) : null);
const distinct = (values) => [...new Set(values)];
const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);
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

/** Gives the series the `levels`, `threshold` and `warnings` that the model found that way up. */
function orient(series, inverted) {
  const findings = series.findings[Number(inverted)];
  for (const [at, level] of findings.levels.entries()) Object.assign(level, series.traces[at], { sign: inverted ? -1 : 1 });
  Object.assign(series, findings);
}

// Unpacked on first use, so that a long report opens as quickly as a short one.
const rowsOf = (series) => (series.rows ??= JSON.parse(series.rows_json));
const samplesOf = (level) => (level.samples ??= unpack(level.trace, Float32Array).map((value) => level.sign * value));
const timeOf = (level, index) => level.start_ms + (index * 1000) / level.sample_rate_hz;
const indexOf = (level, ms) => Math.round(((ms - level.start_ms) * level.sample_rate_hz) / 1000);
const stepsIn = (level, ms) => Math.round((ms * level.sample_rate_hz) / 1000);
const isFlat = (level) => samplesOf(level).every((value, _, all) => value === all[0]);

/** The first and last sample on show. */
function spanOf(series, level) {
  const last = samplesOf(level).length - 1;
  return series.window_ms.map((ms) => clamp(indexOf(level, ms), 0, last));
}

/** Samples that are the highest of their surroundings, so that ripple offers no false peaks. A `sign` of -1 gives troughs. */
function peaksOf(series, level, sign = 1) {
  const known = (level.extremes ??= {});
  if (known[sign]) return known[sign];
  const samples = samplesOf(level).map((value) => sign * value);
  const reach = Math.max(1, stepsIn(level, modelOf(series).snap_ms / 2));
  const [first, last] = spanOf(series, level);
  known[sign] = [];
  for (let at = first + 1; at < last; at++) {
    const near = samples.subarray(Math.max(0, at - reach), at + reach + 1);
    if (samples[at] > samples[at - 1] && samples[at] >= most(near)) known[sign].push(at);
  }
  return known[sign];
}

function nearestSample(series, level, ms) {
  return clamp(indexOf(level, ms), ...spanOf(series, level));
}

function nearestPeak(series, level, ms, sign = 1) {
  const peaks = peaksOf(series, level, sign);
  const distance = (index) => Math.abs(timeOf(level, index) - ms);
  if (!peaks.length) return nearestSample(series, level, ms);
  return peaks.reduce((a, b) => (distance(b) < distance(a) ? b : a));
}

/** The model's wave where the mark is the model's; otherwise as traces.py measures it. */
function measure(series, level, name, latency_ms, trough_ms) {
  const [own, samples] = [level.waves[name], samplesOf(level)];
  const isOwn = Boolean(own) && Math.abs(own.latency_ms - latency_ms) <= SAME_MARK_MS;
  if (trough_ms !== undefined) {
    const [top, bottom] = [latency_ms, trough_ms].map((ms) => samples[clamp(indexOf(level, ms), 0, samples.length - 1)]);
    return { latency_ms, amplitude_uv: series.calibrated ? top - bottom : null, trough_ms, own: isOwn };
  }
  if (isOwn) return { ...own, own: true };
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

/** Each level with its decision and measured waves. `likely` are the model's guesses where it is inconclusive. */
function measuredLevels(series, state) {
  return series.levels.map((level, at) => {
    const [marks, decision] = [state.marks[at], state.decisions[at]];
    const names = WAVES.filter((name) => name in marks);
    const waves = Object.fromEntries(names.map((name) => [name, measure(series, level, name, marks[name], state.troughs[at][name])]));
    const isOpen = decision === "inconclusive" && state.decided_by !== "review";
    const [likely, reasons] = isOpen ? [level.likely_waves, level.reasons] : [{}, []];
    const key = modelOf(series).key_wave;
    const size_uv = (waves[key] ?? likely[key])?.amplitude_uv;
    const ratio = size_uv && level.noise_uv ? size_uv / level.noise_uv : null;
    return { level, level_db: level.level_db, waves, likely, reasons, decision, ratio };
  });
}

/** The threshold with its `absent_db`, as levels.py gives it. No state holds one, to go stale. */
function bracketOf(series, { threshold, decisions }) {
  const isAbsent = (level, at) => !reaches(threshold, level.level_db) && decisions[at] === "absent";
  const absent = threshold.status === "inconclusive" ? null : series.levels.find(isAbsent);
  return { ...threshold, absent_db: absent?.level_db ?? null };
}

/** The mean of some recorded waveforms, weighted by their sweeps, at the times of a level's trace. */
function averageOf(level, rows) {
  const samples = new Float32Array(samplesOf(level).length);
  const weights = rows.map(({ cells }) => (rows.every((row) => row.cells.sweeps) ? cells.sweeps : 1));
  for (const [at, { cells, samples: packed }] of rows.entries()) {
    const own = unpack(packed, Float64Array);
    const factor = (level.sign * MICROVOLTS_PER_UNIT[cells.unit] * weights[at]) / sum(weights);
    for (const index of samples.keys()) samples[index] += factor * own[clamp(indexOf(cells, timeOf(level, index)), 0, own.length - 1)];
  }
  return { start_ms: level.start_ms, sample_rate_hz: level.sample_rate_hz, samples };
}

const rowsAt = (series, at) => rowsOf(series).filter((row) => row.level === at);
const polaritiesOf = (series) => distinct(rowsOf(series).map((row) => row.polarity)).filter(Boolean).sort();

/** Many replicates would hide each other, so they are averaged into two, alternately. */
function replicatesOf(series, at) {
  const [level, rows] = [series.levels[at], rowsAt(series, at)];
  if (rows.length < 2) return [];
  const halves = [0, 1].map((half) => rows.filter((_, order) => order % 2 === half));
  const groups = rows.length > MOST_REPLICATES_DRAWN ? halves : rows.map((row) => [row]);
  return (level.replicates ??= groups.map((group) => averageOf(level, group)));
}

/** A trace for each of `polaritiesOf`, or null where the level lacks it. */
function polarityTracesOf(series, at) {
  const groups = polaritiesOf(series).map((polarity) => rowsAt(series, at).filter((row) => row.polarity === polarity));
  return (series.levels[at].polarities ??= groups.map((rows) => (rows.length ? averageOf(series.levels[at], rows) : null)));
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
