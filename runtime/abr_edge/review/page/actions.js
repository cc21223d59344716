// What the buttons and the keys do.

const GAIN_STEP = 1.4;

const focusSheet = () => byId("sheet").focus({ preventScroll: true });
const togglePage = (page) => (view.page = view.page === page && view.series ? "series" : page);

function turn(step) {
  const shown = listed();
  show(shown[shown.indexOf(view.series) + step]);
}

function stepLevel(step) {
  view.level = clamp(view.level + step, 0, view.series.levels.length - 1);
  requestAnimationFrame(() => byId("sheet").querySelector(".choice")?.scrollIntoView({ block: "nearest" }));
}

/** To the next fixed scale, where the unit is known. */
function resize(isLarger) {
  const { series } = view;
  if (!series.calibrated) return (view.gain = clamp(view.gain * (isLarger ? GAIN_STEP : 1 / GAIN_STEP), 0.1, 100));
  const now_nv = viewOf(series).nv_per_ms ?? (1000 * pixelsPerMs(series)) / fittedPixelsPerUnit(series);
  const next_nv = isLarger ? (SCALES_NV.findLast((nv) => nv < now_nv) ?? SCALES_NV[0]) : (SCALES_NV.find((nv) => nv > now_nv) ?? SCALES_NV.at(-1));
  return (view.scales[modelOf(series).species] = next_nv);
}

function nextTraces() {
  const offered = [...byId("traces").options].filter((option) => !option.disabled).map((option) => option.value);
  view.traces = offered[(offered.indexOf(view.traces) + 1) % offered.length];
}

function setReviewer(name) {
  work.reviewer = name.trim().normalize();
  // A conclusion that was typed before the name was given is this person's.
  for (const conclusion of Object.values(work.conclusions)) if (conclusion.text && conclusion.at) conclusion.by ||= work.reviewer;
  storeWork();
}

function acceptAndGoOn() {
  if (!work.reviewer) return byId("signing").showModal();
  const { by } = stateOf(view.series);
  if (by && by !== work.reviewer && !confirm(`${standingText(view.series)}. Take it over, and accept it as ${work.reviewer}?`)) return null;
  accept(view.series);
  return turn(1);
}

const OF_THE_PAGE = {
  help: () => byId("keys").showModal(),
  files: () => DATA.batches && togglePage("files"),
  patient: () => view.series && togglePage("patient"),
  print: () => print(),
  export: saveMeasures,
  save: () => view.series && saveReview(),
  undo: () => show(travel(edits.undo, edits.redo)),
  redo: () => show(travel(edits.redo, edits.undo)),
};
const OF_A_SERIES = {
  add: () => addMark(chosenPoint()),
  remove: () => removeMark(chosenPoint()),
  trough: () => (view.isTrough = !view.isTrough),
  ...Object.fromEntries(DECISIONS.map((decision) => [decision, () => setDecision(view.series, view.level, decision)])),
  invert: () => invert(view.series),
  reset: () => replaceState(view.series, view.series.opening),
  accept: acceptAndGoOn,
};
const MENUS = {
  threshold: (value) => setThreshold(view.series, Number.isNaN(Number(value)) ? value : Number(value)),
  scale: (value) => (view.scales[modelOf(view.series).species] = Number(value) || null),
  traces: (value) => (view.traces = value),
  norm: (value) => (view.norm = value),
};

const SERIES_KEYS = {
  arrowup: () => stepLevel(-1),
  arrowdown: () => stepLevel(1),
  arrowleft: (event) => stepMark(chosenPoint(), -1, event.shiftKey),
  arrowright: (event) => stepMark(chosenPoint(), 1, event.shiftKey),
  ...Object.fromEntries(WAVES.map((name, at) => [at + 1, () => Object.assign(view, { wave: name, isTrough: false })])),
  enter: OF_A_SERIES.add,
  delete: OF_A_SERIES.remove,
  backspace: OF_A_SERIES.remove,
  d: OF_A_SERIES.trough,
  r: OF_A_SERIES.response,
  x: OF_A_SERIES.absent,
  u: OF_A_SERIES.inconclusive,
  t: () => setThreshold(view.series, view.series.levels[view.level].level_db),
  n: () => setThreshold(view.series, "no_response"),
  i: () => setThreshold(view.series, "inconclusive"),
  v: OF_A_SERIES.invert,
  o: nextTraces,
  a: OF_A_SERIES.accept,
  "+": () => resize(true),
  "=": () => resize(true),
  "-": () => resize(false),
};
const PAGE_KEYS = { j: () => turn(1), k: () => turn(-1), p: OF_THE_PAGE.patient, f: OF_THE_PAGE.files, "?": OF_THE_PAGE.help };
const CONTROL_KEYS = { z: (event) => OF_THE_PAGE[event.shiftKey ? "redo" : "undo"](), y: OF_THE_PAGE.redo, s: OF_THE_PAGE.save };

/** On a layout with other letters, or with no digits in the top row, a key goes by its place. */
function keyOf({ key = "", code = "" }) {
  const [, digit] = code.match(/^Digit([1-5])$/) ?? [];
  const [, letter] = code.match(/^Key([A-Z])$/) ?? [];
  const isLatin = /^[\x20-\x7e]+$/.test(key) && key !== "Dead" && key !== "Process";
  return (key !== "+" && digit) || (isLatin ? key : (letter ?? key)).toLowerCase();
}

function onKey(event) {
  const [key, { target }] = [keyOf(event), event];
  const control = event.ctrlKey || event.metaKey;
  const isTyping = target.matches("input, textarea, #intake select");
  if (event.altKey || document.querySelector("dialog[open]")) return;
  if (isTyping && (key === "escape" || (key === "enter" && target.matches("#bar input, #filter")))) focusSheet();
  if (isTyping && !(control && key === "s")) return;
  if (key === "enter" && target.matches("button, select, summary")) return;
  // A closed menu would take a digit or an arrow as a new choice. Space opens it.
  if (target.matches("select") && !control && ![" ", "tab", "f4"].includes(key)) event.preventDefault();
  const action = control ? CONTROL_KEYS[key] : (PAGE_KEYS[key] ?? (view.page === "series" && SERIES_KEYS[key]));
  // Holding a key down must not accept one series after another, unseen.
  if (!action || (event.repeat && key === "a")) return;
  event.preventDefault();
  act(() => action(event));
}
