// The list, the toolbars, the mouse and the keys. Every action changes state, then redraws.

const byId = (id) => document.getElementById(id);
const GAIN_STEP = 1.4;
const DRAG_PIXELS = 3;

// The order is fixed as the page opens, so that the list does not jump during a review.
const wasDoubtful = (series) => series.threshold.needs_review && series.opening.decided_by !== "review";
const ORDER = [...DATA.series].sort((a, b) => wasDoubtful(b) - wasDoubtful(a));
const view = { series: null, level: 0, wave: null, gain: 1, norm: DATA.norm, choose: (series) => act(() => show(series)) };

function listed() {
  const words = byId("filter").value.toLowerCase().split(/\s+/);
  return ORDER.filter((series) => words.every((word) => `${series.name} ${stimulusText(series)}`.toLowerCase().includes(word)));
}

function show(series) {
  if (!series || series === view.series) return;
  const wave = series.model === view.series?.model ? view.wave : modelOf(series).key_wave;
  Object.assign(view, { series, level: 0, wave, gain: 1 });
  series.entry?.scrollIntoView({ block: "nearest" });
}

function turn(step) {
  const shown = listed();
  show(shown[shown.indexOf(view.series) + step]);
}

function drawList() {
  const shown = listed();
  const section = (title, members) => members.length > 0 && [html("h2", {}, title), members.map((series) => series.entry)];
  const doubtful = shown.filter(wasDoubtful);
  const others = shown.filter((series) => !wasDoubtful(series));
  const sections = [section("Flagged for review", doubtful), section(doubtful.length ? "Others" : "Series", others)];
  byId("list").replaceChildren(html("div", {}, sections, !shown.length && html("h2", {}, "No match")));
  byId("print").textContent = shown.length < ORDER.length ? `Print ${shown.length} series` : "Print";
}

function drawEntry(series) {
  const { threshold } = stateOf(series);
  const [kind, standing] = isReviewed(series) ? ["reviewed", "✓ reviewed"] : needsReview(series) ? ["doubtful", "review"] : [];
  const brief = { no_response: "No resp.", inconclusive: "Inconcl." }[threshold.status];
  series.entry ??= html("button", { title: series.name, click: () => view.choose(series) });
  series.entry.setAttribute("aria-current", series === view.series);
  if (series.drawn === stateOf(series)) return;
  series.drawn = stateOf(series);
  series.entry.replaceChildren(
    html("span", {}, html("strong", {}, series.subject || "Unnamed"), " ", html("small", {}, series.session)),
    html("span", {}, brief ?? thresholdText(series, thresholdOf(series))),
    html("small", { style: `color: ${colourOf(series)}` }, recordingText(series)),
    html("small", { class: kind }, standing),
  );
}

function drawTools() {
  const { series } = view;
  const { threshold, marks } = stateOf(series);
  const levels_db = [...new Set([...series.levels.map((level) => level.level_db), threshold.level_db ?? []].flat())];
  byId("threshold").replaceChildren(
    new Option("No response", "no_response"),
    ...levels_db.sort((a, b) => b - a).map((level_db) => new Option(`${level_db} dB`, level_db)),
    new Option("Inconclusive", "inconclusive"),
  );
  byId("threshold").value = threshold.level_db ?? threshold.status;
  for (const button of byId("waves").children) button.setAttribute("aria-pressed", button.textContent === view.wave);
  const latency_ms = marks[view.level][view.wave];
  byId("add").disabled = latency_ms !== undefined;
  byId("remove").disabled = latency_ms === undefined;
  byId("reset").disabled = JSON.stringify(stateOf(series)) === JSON.stringify(series.opening);
  byId("norms").hidden = !series.has_norms;
  const place = `${series.name}, ${series.levels[view.level].level_db} dB, Wave ${view.wave}`;
  byId("spoken").textContent = `${place}: ${latency_ms === undefined ? "no mark" : `${latency_ms.toFixed(2)} ms`}`;
}

function drawStatus() {
  const [doubtful, reviewed] = [needsReview, isReviewed].map((test) => ORDER.filter(test).length);
  byId("progress").textContent = joined(`${ORDER.length} series`, doubtful && `${doubtful} to review`, reviewed && `${reviewed} reviewed`);
  const unsaved = unsavedSeries().length;
  const risk = edits.kept ? "" : "; this browser will not keep them";
  const saved = ORDER.some((series) => series.edit) ? "Changes downloaded" : "";
  byId("saved").textContent = unsaved ? `Unsaved changes in ${unsaved} series${risk}` : saved;
  byId("saved").className = unsaved ? "unsaved" : "";
  byId("undo").disabled = !edits.undo.length;
  byId("redo").disabled = !edits.redo.length;
}

function act(action) {
  action();
  byId("sheet").replaceChildren(sheetOf(view.series, view));
  ORDER.forEach(drawEntry);
  drawTools();
  drawStatus();
}

const chosenMark = () => [view.series, view.level, view.wave];
const ACTIONS = {
  undo: () => show(travel(edits.undo, edits.redo)),
  redo: () => show(travel(edits.redo, edits.undo)),
  help: () => byId("keys").showModal(),
  print: () => print(),
  export: saveMeasures,
  save: saveReview,
  add: () => addMark(...chosenMark()),
  remove: () => removeMark(...chosenMark()),
  smaller: () => (view.gain = Math.max(view.gain / GAIN_STEP, 0.1)),
  larger: () => (view.gain = Math.min(view.gain * GAIN_STEP, 100)),
  reset: () => replaceState(view.series, view.series.opening),
  accept: () => {
    change(view.series, () => {});
    turn(1);
  },
};

function stepLevel(step) {
  view.level = clamp(view.level + step, 0, view.series.levels.length - 1);
  requestAnimationFrame(() => byId("sheet").querySelector(".choice").scrollIntoView({ block: "nearest" }));
}

const KEYS = {
  arrowup: () => stepLevel(-1),
  arrowdown: () => stepLevel(1),
  arrowleft: (event) => stepMark(...chosenMark(), -1, event.shiftKey),
  arrowright: (event) => stepMark(...chosenMark(), 1, event.shiftKey),
  ...Object.fromEntries(WAVES.map((name, at) => [at + 1, () => (view.wave = name)])),
  enter: ACTIONS.add,
  delete: ACTIONS.remove,
  backspace: ACTIONS.remove,
  t: () => setThreshold(view.series, view.series.levels[view.level].level_db),
  n: () => setThreshold(view.series, "no_response"),
  i: () => setThreshold(view.series, "inconclusive"),
  a: ACTIONS.accept,
  j: () => turn(1),
  k: () => turn(-1),
  "+": ACTIONS.larger,
  "=": ACTIONS.larger,
  "-": ACTIONS.smaller,
  "?": ACTIONS.help,
};
const CONTROL_KEYS = { z: (event) => ACTIONS[event.shiftKey ? "redo" : "undo"](), y: ACTIONS.redo, s: ACTIONS.save };

function onKey(event) {
  const key = event.key.toLowerCase();
  const control = event.ctrlKey || event.metaKey;
  const action = (control ? CONTROL_KEYS : KEYS)[key];
  const isTyping = event.target.matches("input") || (!control && event.target.matches("select"));
  const isPressing = key === "enter" && event.target.matches("button");
  // Holding a key down must not accept one series after another, unseen.
  const isRunaway = event.repeat && key === "a";
  if (!action || event.altKey || isPressing || isRunaway || byId("keys").open || (isTyping && !(control && key === "s"))) return;
  event.preventDefault();
  act(() => action(event));
}

const pointed = (event) => pointedAt(view.series, view.gain, byId("sheet").querySelector(".stack"), event);

function snapped(event, ms) {
  return (event.shiftKey ? nearestSample : nearestPeak)(view.series, view.series.levels[view.level], ms);
}

function onPointerDown(event) {
  if (event.button !== 0 || !event.target.closest(".stack")) return;
  const grabbed = event.target.closest(".mark")?.dataset;
  const choice = grabbed ? { level: Number(grabbed.level), wave: grabbed.wave } : { level: pointed(event).at };
  // The figure is redrawn under the pointer, so the sheet takes the events that follow.
  byId("sheet").setPointerCapture(event.pointerId);
  byId("sheet").focus({ preventScroll: true });
  view.onStack = true;
  act(() => Object.assign(view, choice));
  if (grabbed) drag(event);
}

function drag(start) {
  const done = new AbortController();
  let [moving, changed] = [false, false];
  const follow = (event) => {
    moving ||= Math.abs(event.clientX - start.clientX) >= DRAG_PIXELS;
    if (moving && placeMark(...chosenMark(), snapped(event, pointed(event).ms), changed)) act(() => (changed = true));
  };
  addEventListener("pointermove", follow, { signal: done.signal });
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => done.abort(), { signal: done.signal });
}

/** The first press redraws the figure, after which the browser sends no dblclick. */
function onSecondPress(event) {
  if (event.detail === 2 && event.button === 0 && view.onStack) act(() => placeMark(...chosenMark(), snapped(event, pointed(event).ms)));
}

function onBeforePrint() {
  const chosen = listed().sort((a, b) => needsReview(b) - needsReview(a));
  const sheets = chosen.map((series) => sheetOf(series, { gain: series === view.series ? view.gain : 1, norm: view.norm }));
  byId("paper").replaceChildren(...(chosen.length === 1 && !DATA.left_out.length ? [] : [summaryOf(chosen)]), ...sheets);
}

function start() {
  ORDER.forEach(recall);
  for (const [id, action] of Object.entries(ACTIONS)) byId(id).addEventListener("click", () => act(action));
  byId("waves").append(...WAVES.map((name) => html("button", { click: () => act(() => (view.wave = name)) }, name)));
  const norms = Object.entries(DATA.norms).map(([name, norm]) => new Option(sentence(norm.title), name));
  byId("norm").append(...norms, new Option("None", "none"));
  byId("norm").value = view.norm;
  byId("norm").addEventListener("change", ({ target }) => act(() => (view.norm = target.value)));
  byId("threshold").addEventListener("change", ({ target: { value } }) =>
    act(() => setThreshold(view.series, Number.isNaN(Number(value)) ? value : Number(value))),
  );
  byId("left-out").hidden = !DATA.left_out.length;
  const messages = DATA.left_out.map((message) => html("p", {}, message));
  filled(byId("left-out"), {}, [html("summary", {}, `${messages.length} left out`), messages]);
  byId("filter").addEventListener("input", drawList);
  byId("sheet").addEventListener("pointerdown", () => (view.onStack = false), true);
  byId("sheet").addEventListener("pointerdown", onPointerDown);
  byId("sheet").addEventListener("mousedown", onSecondPress);
  // After a mouse click the keys go back to the waveforms; a keyboard's click leaves the focus.
  addEventListener("click", (event) => {
    if (event.detail && event.target.closest("button") && !byId("keys").open) byId("sheet").focus({ preventScroll: true });
  });
  addEventListener("keydown", onKey);
  addEventListener("storage", () => act(() => ORDER.forEach(recall)));
  addEventListener("beforeprint", onBeforePrint);
  addEventListener("afterprint", () => byId("paper").replaceChildren());
  // A private window forgets its storage on closing, and a page cannot tell that it is in one.
  addEventListener("beforeunload", (event) => unsavedSeries().length && event.preventDefault());
  act(() => show(ORDER[0]));
  drawList();
}

start();
