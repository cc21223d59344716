// The person's changes, with undo. A state is {decided_by, threshold, marks}, replaced whole.
// The browser keeps each changed series until it is reset, so closing the tab loses nothing.

const STORAGE_PREFIX = "abr-edge/1/";
const edits = { undo: [], redo: [], kept: true };

const stateOf = (series) => series.edit?.state ?? series.opening;
const thresholdOf = (series) => bracketOf(series, stateOf(series));
const isReviewed = (series) => stateOf(series).decided_by === "review";
const needsReview = (series) => series.threshold.needs_review && !isReviewed(series);
const unsavedSeries = () => DATA.series.filter((series) => series.edit && !series.edit.saved);

function recall(series) {
  try {
    const edit = JSON.parse(localStorage.getItem(STORAGE_PREFIX + series.key));
    series.edit = edit?.state.marks.length === series.levels.length ? edit : null;
  } catch {
    edits.kept = false;
  }
}

function keep(series, state, saved = false) {
  // After a save, going back to the opening state is itself a change to be saved.
  const everSaved = saved || Boolean(series.edit?.everSaved);
  series.edit = state === series.opening && !everSaved ? null : { state, saved, everSaved };
  try {
    if (series.edit) localStorage.setItem(STORAGE_PREFIX + series.key, JSON.stringify(series.edit));
    else localStorage.removeItem(STORAGE_PREFIX + series.key);
  } catch {
    edits.kept = false;
  }
}

/** `continuing` joins this to the last change, as the steps of one drag. */
function replaceState(series, state, continuing = false) {
  if (JSON.stringify(state) === JSON.stringify(stateOf(series))) return false;
  if (!continuing) edits.undo.push([series, stateOf(series)]);
  edits.redo.length = 0;
  keep(series, state);
  return true;
}

function change(series, alter, continuing = false) {
  const state = structuredClone(stateOf(series));
  state.decided_by = "review";
  alter(state);
  return replaceState(series, state, continuing);
}

/** Undo, or redo. Gives the series that changed. */
function travel(from, to) {
  const [series, state] = from.pop() ?? [];
  if (!series) return null;
  to.push([series, stateOf(series)]);
  keep(series, state);
  return series;
}

function placeMark(series, at, name, index, continuing = false) {
  const latency_ms = Number(timeOf(series.levels[at], index).toFixed(6));
  return change(series, (state) => (state.marks[at][name] = latency_ms), continuing);
}

function removeMark(series, at, name) {
  if (name in stateOf(series).marks[at]) change(series, (state) => delete state.marks[at][name]);
}

/** Starts from the same wave at the nearest level, or else from the highest peak. */
function addMark(series, at, name) {
  const { marks } = stateOf(series);
  if (name in marks[at]) return;
  const level = series.levels[at];
  const marked = [...marks.keys()].filter((other) => name in marks[other]);
  const nearest = marked.sort((a, b) => Math.abs(a - at) - Math.abs(b - at))[0];
  const taken = Object.values(marks[at]).map((ms) => nearestPeak(series, level, ms));
  const free = peaksOf(series, level).filter((index) => !taken.includes(index));
  const highest = free.sort((a, b) => samplesOf(level)[b] - samplesOf(level)[a])[0] ?? 0;
  const guess_ms = level.waves[name]?.latency_ms ?? marks[nearest]?.[name] ?? timeOf(level, highest);
  placeMark(series, at, name, nearestPeak(series, level, guess_ms));
}

function stepMark(series, at, name, direction, bySample) {
  const level = series.levels[at];
  const latency_ms = stateOf(series).marks[at][name];
  if (latency_ms === undefined) return;
  const here = indexOf(level, latency_ms);
  // The model's mark may lie between samples, a step away from the peak that it stands for.
  const beyond = peaksOf(series, level).filter((index) => (index - here) * direction > 1);
  const sample = clamp(here + direction, ...spanOf(series, level));
  const index = bySample ? sample : beyond.at(direction > 0 ? 0 : -1);
  if (index !== undefined) placeMark(series, at, name, index);
}

/** `choice` is a level, `no_response` or `inconclusive`. */
function setThreshold(series, choice) {
  const lowest_db = series.levels.at(-1).level_db;
  const threshold =
    typeof choice === "number"
      ? { status: choice > lowest_db ? "found" : "at_or_below_lowest", level_db: choice }
      : { status: choice, level_db: null };
  change(series, (state) => {
    // Marks go from the levels that no longer respond, and return to those that now do.
    for (const [at, { level_db }] of series.levels.entries()) {
      if (choice === "inconclusive") break;
      if (!reaches(threshold, level_db)) state.marks[at] = {};
      else if (!reaches(state.threshold, level_db) && !Object.keys(state.marks[at]).length) {
        state.marks[at] = { ...series.opening.marks[at] };
      }
    }
    state.threshold = threshold;
  });
}

/** What is contradictory in the present state. It is shown, but not forbidden. */
function cautions(series) {
  const { threshold, marks, decided_by } = stateOf(series);
  if (decided_by === "model") return [];
  return series.levels.flatMap(({ level_db }, at) => {
    const latencies = WAVES.filter((name) => name in marks[at]).map((name) => marks[at][name]);
    const found = [];
    if (latencies.length && threshold.status !== "inconclusive" && !reaches(threshold, level_db)) {
      found.push(`${level_db} dB has a mark, but the threshold says that it has no response.`);
    }
    if (latencies.some((ms, order) => ms <= latencies[order - 1])) {
      found.push(`The waves at ${level_db} dB are out of order.`);
    }
    return found;
  });
}
