// What is on the screen: the list, the toolbars and the chosen series. `act` redraws it after any change.

const byId = (id) => document.getElementById(id);
// Nanovolts to the length of 1 ms. Clinics use the first three; mice need the later ones.
const SCALES_NV = [25, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000];

/** `page` is `series`, `patient` or `files`. `scales` has the fixed scale of each species, if any. */
const view = {
  page: "series",
  order: [],
  series: null,
  level: 0,
  wave: null,
  isTrough: false,
  gain: 1,
  scales: { human: 100 },
  traces: "replicates",
  norm: DATA.norm,
  choose: (series) => act(() => show(series)),
};

const viewOf = (series) => ({ ...view, nv_per_ms: view.scales[modelOf(series).species] });
const chosenPoint = () => ({ series: view.series, at: view.level, name: view.wave, isTrough: view.isTrough });
const wasDoubtful = (series) => series.findings[0].threshold.needs_review && series.opening.decided_by !== "review";

/** After the data or the work has been replaced. The order then stays, so that the list does not jump during a review. */
function arrange() {
  for (const series of DATA.series) orient(series, stateOf(series).inverted);
  view.order = [...DATA.series].sort((a, b) => wasDoubtful(b) - wasDoubtful(a));
  const { page, series } = view;
  view.series = null;
  show(view.order.find(({ key }) => key === series?.key) ?? view.order[0]);
  view.page = view.series ? page : "files";
  view.order.forEach(drawEntry);
  drawList();
  drawOthersWork();
  const messages = DATA.left_out.map((message) => html("p", {}, plainMessage(message)));
  byId("left-out").hidden = !messages.length;
  byId("left-out").replaceChildren(html("summary", {}, `${messages.length} left out`), html("div", {}, messages));
}

function listed() {
  const words = byId("filter").value.toLowerCase().split(/\s+/);
  return view.order.filter((series) => words.every((word) => `${series.name} ${stimulusText(series)}`.toLowerCase().includes(word)));
}

function show(series) {
  if (series && view.page === "files") view.page = "series";
  if (!series || series === view.series) return;
  const wave = series.model === view.series?.model ? view.wave : modelOf(series).key_wave;
  Object.assign(view, { series, level: 0, wave, isTrough: false, gain: 1 });
  series.entry?.scrollIntoView({ block: "nearest" });
  document.querySelector("main").scrollTop = 0;
}

function drawList() {
  const shown = listed();
  const section = (title, members) => members.length > 0 && [html("h2", {}, title), members.map((series) => series.entry)];
  const doubtful = shown.filter(wasDoubtful);
  const others = shown.filter((series) => !wasDoubtful(series));
  const sections = [section("Flagged for review", doubtful), section(doubtful.length ? "Others" : "Series", others)];
  byId("list").replaceChildren(html("div", {}, sections, !shown.length && html("h2", {}, view.order.length ? "No match" : "No series yet")));
}

function drawEntry(series) {
  const state = stateOf(series);
  const standings = { review: ["reviewed", "✓ reviewed"], draft: ["doubtful", "edited"] };
  const [kind, standing] = standings[state.decided_by] ?? (needsReview(series) ? ["doubtful", "review"] : []);
  const brief = { no_response: "No resp.", inconclusive: "Inconcl." }[state.threshold.status];
  series.entry ??= html("button", { title: series.name, click: () => view.choose(series) });
  // One stop for the Tab key, however long the list is.
  filled(series.entry, { "aria-current": series === view.series, tabindex: series === view.series ? 0 : -1 }, []);
  if (series.drawn === state) return;
  series.drawn = state;
  series.entry.replaceChildren(
    html("span", {}, html("strong", {}, series.subject || "Unnamed"), " ", html("small", {}, series.session)),
    html("span", {}, brief ?? `${isTight(thresholdOf(series)) ? "" : "≤ "}${state.threshold.level_db} ${unitOf(series)}`),
    html("small", { style: `color: ${colourOf(series)}` }, recordingText(series)),
    html("small", { class: kind }, standing),
  );
}

function drawOthersWork() {
  const banner = (found) => {
    const { reviewer, at, unsaved } = found.other;
    const isSaved = !found.keys.some((key) => unsaved.includes(key));
    const settle = (text, action) => html("button", { click: () => act(() => (action(), arrange())) }, text);
    const whose = `${isSaved ? "work" : "unsaved work"} of ${reviewer || "someone who gave no name"}`;
    return html(
      "p",
      { class: "banner" },
      html("span", {}, `This browser holds ${whose} on ${found.keys.length} of these series, from ${timeText(at)}.`, isSaved && " It was downloaded.", " It is not shown here."),
      settle(reviewer ? `I am ${reviewer}: go on` : "It is mine: go on", () => takeWork(found, true)),
      settle("Take it over, not accepted", () => takeWork(found, false)),
      settle("Discard it", () => (isSaved || confirm(`Discard the ${whose}?`)) && discardWork(found)),
    );
  };
  byId("others").replaceChildren(...othersWork().map(banner));
}

function drawTools() {
  const { series } = view;
  const { threshold, marks, decisions, inverted } = stateOf(series);
  const levels_db = distinct([...series.levels.map((level) => level.level_db), threshold.level_db ?? []].flat());
  byId("threshold").replaceChildren(
    new Option("No response", "no_response"),
    ...levels_db.sort((a, b) => b - a).map((level_db) => new Option(`${level_db} ${unitOf(series)}`, level_db)),
    new Option("Inconclusive", "inconclusive"),
  );
  byId("threshold").value = threshold.level_db ?? threshold.status;
  byId("scale").value = (series.calibrated && viewOf(series).nv_per_ms) || "";
  byId("scale").disabled = !series.calibrated;
  byId("traces").querySelector("[value=polarities]").disabled = !polaritiesOf(series).length;
  byId("traces").value = view.traces;
  const pressed = { trough: view.isTrough, invert: inverted, ...Object.fromEntries(DECISIONS.map((one) => [one, one === decisions[view.level]])) };
  for (const [id, isPressed] of Object.entries(pressed)) byId(id).setAttribute("aria-pressed", isPressed);
  for (const button of byId("waves").children) button.setAttribute("aria-pressed", button.textContent === view.wave);
  byId("add").disabled = view.wave in marks[view.level];
  byId("remove").disabled = !byId("add").disabled;
  byId("reset").disabled = isSame(stateOf(series), series.opening);
  const [level, ms] = [`${series.levels[view.level].level_db} ${unitOf(series)}`, timeOfPoint(chosenPoint())];
  byId("level").textContent = level;
  const place = `${series.name}, ${level}, ${decisions[view.level]}, ${view.isTrough ? "trough of " : ""}Wave ${view.wave}`;
  byId("spoken").textContent = `${place}: ${ms === undefined ? "no mark" : `${ms.toFixed(2)} ms`}`;
}

function drawStatus() {
  const [doubtful, edited, reviewed] = [needsReview, isDraft, isReviewed].map((test) => view.order.filter(test).length);
  const counts = [doubtful && `${doubtful} to review`, edited && `${edited} not accepted`, reviewed && `${reviewed} reviewed`];
  byId("progress").textContent = joined(`${view.order.length} series`, ...counts);
  const unsaved = unsavedSeries().length;
  const risk = storage.works ? "" : "; this browser will not keep them";
  const saved = view.order.some((series) => series.key in work.states) ? "Changes downloaded" : "";
  byId("saved").textContent = unsaved ? `Unsaved changes in ${unsaved} series${risk}` : saved;
  byId("saved").className = unsaved ? "unsaved" : "";
  byId("undo").disabled = !edits.undo.length;
  byId("redo").disabled = !edits.redo.length;
  for (const id of ["patient", "print", "export", "save"]) byId(id).disabled = !view.series;
  for (const id of ["patient", "files"]) byId(id).setAttribute("aria-pressed", view.page === id);
  byId("reviewer").value = work.reviewer;
}

/** One that the command line wrote has its own signature, and cannot be edited. */
function chosenPatientReport(editor = null) {
  const { patient } = view.series;
  const { unread = DATA.batches?.flatMap((batch) => batch.errors).length ?? 0, ...given } = DATA.patient_report ?? {};
  const saved = conclusionOf(patient);
  const reviewers = distinct(seriesOf(patient).filter(isReviewed).map((series) => stateOf(series).by));
  // A saved conclusion stays under its author's name, unless another is given in its place.
  const tester = saved.text ? saved : { text: "", by: work.reviewer || reviewers.join(", "), at: now() };
  const signature = given.text || !saved.text ? { ...tester, ...given } : saved;
  return patientReport(patient, { norm: DATA.norms[view.norm], signature, unread, editor });
}

function conclusionEditor() {
  const { patient } = view.series;
  const input = ({ target }) => {
    setConclusion(patient, target.value);
    byId("sheet").querySelector(".signature").replaceWith(conclusionBlock(conclusionOf(patient)).lastChild);
    drawStatus();
  };
  return html("textarea", { id: "conclusion", "aria-label": "The tester's conclusion", input }, conclusionOf(patient).text);
}

function act(action) {
  action();
  const { page, series } = view;
  for (const element of document.querySelectorAll("[data-pages]")) element.hidden = !element.dataset.pages.split(" ").includes(page);
  if (page === "patient") byId("sheet").replaceChildren(chosenPatientReport(DATA.patient_report ? null : conclusionEditor()));
  if (page === "series") {
    byId("sheet").replaceChildren(sheetOf(series, viewOf(series)));
    drawTools();
  }
  view.order.forEach(drawEntry);
  drawStatus();
}

function drawPaper() {
  if (view.page === "patient") return byId("paper").replaceChildren(chosenPatientReport());
  const chosen = listed().sort((a, b) => needsReview(b) - needsReview(a));
  const sheets = chosen.map((series) => sheetOf(series, { ...viewOf(series), level: null, gain: series === view.series ? view.gain : 1 }));
  return byId("paper").replaceChildren(html("div", {}, (chosen.length !== 1 || DATA.left_out.length > 0) && summaryOf(chosen), sheets));
}
