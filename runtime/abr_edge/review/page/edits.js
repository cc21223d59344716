// The person's changes, with undo. A series' state is replaced whole. It is
// {decided_by, by, at, inverted, threshold}, and for each level {decisions, marks, troughs, placed}.
// Any edit makes it a `draft`. Only `accept` makes it a `review`.

const edits = { undo: [], redo: [] };

const stateOf = (series) => work.states[series.key] ?? startingState(series);
const startingState = (series) => (series.starting ??= savedDraft(series) ?? series.opening);
const thresholdOf = (series) => bracketOf(series, stateOf(series));
const isReviewed = (series) => stateOf(series).decided_by === "review";
const isDraft = (series) => stateOf(series).decided_by === "draft";
const needsReview = (series) => series.threshold.needs_review && !isReviewed(series);
const unsavedSeries = () => DATA.series.filter((series) => work.unsaved.includes(series.key));
const seriesOf = (patient) => DATA.series.filter((series) => series.patient === patient);

/** A file may have been edited by hand, so its draft is checked, and can never be a review. */
function savedDraft(series) {
  try {
    const { by, inverted, threshold, decisions, marks, troughs, placed } = JSON.parse(series.draft_json || "{}");
    const areTimes = (times) => Object.entries(times).every(([name, ms]) => WAVES.includes(name) && Number.isFinite(ms));
    const hasLevel = ["found", "at_or_below_lowest"].includes(threshold.status) && Number.isFinite(threshold.level_db);
    const isWhole =
      [decisions, marks, troughs, placed].every((list) => list.length === series.traces.length) &&
      decisions.every((decision) => DECISIONS.includes(decision)) &&
      [...marks, ...troughs].every(areTimes) &&
      placed.every(Array.isArray) &&
      (hasLevel || (["no_response", "inconclusive"].includes(threshold.status) && threshold.level_db === null));
    return isWhole ? { decided_by: "draft", by: String(by), at: "", inverted: Boolean(inverted), threshold, decisions, marks, troughs, placed } : null;
  } catch {
    return null;
  }
}

function keep(series, state) {
  // Going back to the start needs no saving, unless something else has been saved since.
  const wasSaved = (series.wasSaved ||= series.key in work.states && !work.unsaved.includes(series.key));
  const isUntouched = isSame(state, startingState(series)) && !wasSaved;
  if (isUntouched) delete work.states[series.key];
  else work.states[series.key] = state;
  if (isUntouched && !(series.key in work.conclusions)) work.unsaved = work.unsaved.filter((key) => key !== series.key);
  storeWork(isUntouched ? null : series.key);
  orient(series, state.inverted);
}

/** `continuing` joins this to the last change, as the steps of one drag. */
function replaceState(series, state, continuing = false) {
  if (isSame(state, stateOf(series))) return false;
  if (!continuing) edits.undo.push([series.key, stateOf(series)]);
  edits.redo.length = 0;
  keep(series, state);
  return true;
}

function change(series, alter, continuing = false) {
  const state = structuredClone(stateOf(series));
  alter(state);
  if (isSame(state, stateOf(series))) return false;
  return replaceState(series, { ...state, decided_by: "draft", by: work.reviewer, at: "" }, continuing);
}

function accept(series) {
  replaceState(series, { ...stateOf(series), decided_by: "review", by: work.reviewer, at: now() });
}

/** Undo, or redo. Gives the series that changed. */
function travel(from, to) {
  const [key, state] = from.pop() ?? [];
  const series = DATA.series.find((one) => one.key === key);
  if (!series) return null;
  to.push([key, stateOf(series)]);
  keep(series, state);
  return series;
}

const latenciesOf = (waves) => Object.fromEntries(Object.entries(waves).map(([name, wave]) => [name, wave.latency_ms]));

/** Starts again from what the model finds the other way up. */
function invert(series) {
  const inverted = !stateOf(series).inverted;
  if (!inverted) return replaceState(series, series.opening);
  const { threshold, levels } = series.findings[1];
  return change(series, (state) =>
    Object.assign(state, {
      inverted,
      threshold: { status: threshold.status, level_db: threshold.level_db },
      decisions: levels.map((level) => level.decision),
      marks: levels.map((level) => latenciesOf(level.waves)),
      troughs: levels.map(() => ({})),
      placed: levels.map(() => []),
    }),
  );
}

/** `point` is {series, at, name, isTrough}: a wave's peak or its trough, at one level. */
function placeMark({ series, at, name, isTrough }, index, continuing = false) {
  const ms = Number(timeOf(series.levels[at], index).toFixed(6));
  const alter = (state) => {
    if (isTrough) {
      if (ms > state.marks[at][name]) state.troughs[at][name] = ms;
      return;
    }
    state.marks[at][name] = ms;
    state.placed[at] = distinct([...state.placed[at], name]);
    state.decisions[at] = "response";
    if (state.troughs[at][name] <= ms) delete state.troughs[at][name];
  };
  return change(series, alter, continuing);
}

/** A trough goes back to the lowest point after its peak. */
function removeMark({ series, at, name, isTrough }) {
  change(series, (state) => {
    delete state.troughs[at][name];
    if (isTrough) return;
    delete state.marks[at][name];
    state.placed[at] = state.placed[at].filter((other) => other !== name);
  });
}

/** Starts from the model's mark, or the same wave at the nearest level, or else the highest peak. */
function addMark({ series, at, name }) {
  const { marks } = stateOf(series);
  if (name in marks[at]) return;
  const level = series.levels[at];
  const marked = [...marks.keys()].filter((other) => name in marks[other]);
  const nearest = marked.sort((a, b) => Math.abs(a - at) - Math.abs(b - at))[0];
  const taken = Object.values(marks[at]).map((ms) => nearestPeak(series, level, ms));
  const free = peaksOf(series, level).filter((index) => !taken.includes(index));
  const highest = free.sort((a, b) => samplesOf(level)[b] - samplesOf(level)[a])[0] ?? 0;
  const guess_ms = (level.waves[name] ?? level.likely_waves[name])?.latency_ms ?? marks[nearest]?.[name] ?? timeOf(level, highest);
  placeMark({ series, at, name }, nearestPeak(series, level, guess_ms));
}

function timeOfPoint({ series, at, name, isTrough }) {
  const wave = measuredLevels(series, stateOf(series))[at].waves[name];
  return isTrough ? wave?.trough_ms : wave?.latency_ms;
}

function stepMark(point, direction, bySample) {
  const [{ series }, ms] = [point, timeOfPoint(point)];
  if (ms === undefined) return;
  const level = series.levels[point.at];
  const here = indexOf(level, ms);
  // The model's mark may lie between samples, a step away from the peak that it stands for.
  const beyond = peaksOf(series, level, point.isTrough ? -1 : 1).filter((index) => (index - here) * direction > 1);
  const sample = clamp(here + direction, ...spanOf(series, level));
  const index = bySample ? sample : beyond.at(direction > 0 ? 0 : -1);
  if (index !== undefined) placeMark(point, index);
}

/** Marks go from a level that no longer responds, and the model's come to one that now does. */
function decideLevel(series, state, at, decision) {
  const level = series.levels[at];
  if (decision === state.decisions[at]) return;
  state.decisions[at] = decision;
  state.marks[at] = decision === "response" ? latenciesOf({ ...level.likely_waves, ...level.waves }) : {};
  [state.troughs[at], state.placed[at]] = [{}, []];
}

function thresholdAt(series, choice) {
  if (typeof choice !== "number") return { status: choice, level_db: null };
  return { status: choice > series.levels.at(-1).level_db ? "found" : "at_or_below_lowest", level_db: choice };
}

/** The threshold follows: it is the quietest response with no absent level between it and the loudest. */
function setDecision(series, at, decision) {
  change(series, (state) => {
    decideLevel(series, state, at, decision);
    const loudest = state.decisions.indexOf("response");
    const end = state.decisions.findIndex((other, place) => place > loudest && other === "absent");
    const quietest = state.decisions.lastIndexOf("response", end < 0 ? Infinity : end);
    const otherwise = state.decisions[0] === "absent" ? "no_response" : "inconclusive";
    state.threshold = thresholdAt(series, loudest < 0 ? otherwise : series.levels[quietest].level_db);
  });
}

/** `choice` is a level, `no_response` or `inconclusive`. Under a threshold, an inconclusive level stays so. */
function setThreshold(series, choice) {
  change(series, (state) => {
    state.threshold = thresholdAt(series, choice);
    for (const [at, level] of choice === "inconclusive" ? [] : series.levels.entries()) {
      if (isFlat(level)) continue;
      if (reaches(state.threshold, level.level_db)) decideLevel(series, state, at, "response");
      else if (choice === "no_response" || state.decisions[at] === "response") decideLevel(series, state, at, "absent");
    }
  });
}

/** What is contradictory in the present state. It is shown, but not forbidden. */
function cautions(series) {
  const { threshold, marks, decisions, decided_by } = stateOf(series);
  if (decided_by === "model") return [];
  return series.levels.flatMap(({ level_db }, at) => {
    const latencies = WAVES.filter((name) => name in marks[at]).map((name) => marks[at][name]);
    const isOver = reaches(threshold, level_db);
    return [
      decisions[at] === "response" && !isOver && threshold.status !== "inconclusive" && `${level_db} dB has a response, but the threshold says that it has none.`,
      decisions[at] === "absent" && isOver && `${level_db} dB is absent, but the threshold says that it has a response.`,
      latencies.some((ms, order) => ms <= latencies[order - 1]) && `The waves at ${level_db} dB are out of order.`,
    ].filter(Boolean);
  });
}

/** The one typed here, or else the newest in the files. */
function conclusionOf(patient) {
  const saved = seriesOf(patient).map((series) => series.conclusion);
  const typed = seriesOf(patient).map((series) => work.conclusions[series.key]).find(Boolean);
  return typed ?? saved.sort((a, b) => b.at.localeCompare(a.at))[0];
}

function setConclusion(patient, text) {
  for (const series of seriesOf(patient)) delete work.conclusions[series.key];
  const [{ key }] = seriesOf(patient);
  work.conclusions[key] = text.trim() ? { text, by: work.reviewer, at: now() } : { text: "", by: "", at: "" };
  storeWork(key);
}
