// Connects the controls, and draws the page for the first time.

function connectControls() {
  for (const [id, action] of Object.entries({ ...OF_THE_PAGE, ...OF_A_SERIES })) byId(id).addEventListener("click", () => act(action));
  for (const [id, choose] of Object.entries(MENUS)) {
    byId(id).addEventListener("change", ({ target }) => {
      act(() => choose(target.value));
      focusSheet();
    });
  }
  byId("waves").append(...WAVES.map((name, at) => html("button", { click: () => act(SERIES_KEYS[at + 1]) }, name)));
  byId("scale").append(new Option("Fit", ""), ...SCALES_NV.map((nv) => new Option(`${voltsText(nv / 1000)} per ms`, nv)));
  byId("norm").append(...Object.entries(DATA.norms).map(([name, norm]) => new Option(sentence(norm.title), name)), new Option("None", "none"));
  byId("norm").value = view.norm;
  byId("filter").addEventListener("input", drawList);
  byId("reviewer").addEventListener("change", ({ target }) => {
    setReviewer(target.value);
    if (view.page === "patient") byId("sheet").querySelector(".signature").replaceWith(chosenPatientReport().querySelector(".signature"));
  });
  byId("signing").addEventListener("submit", () => {
    setReviewer(byId("name").value);
    act(acceptAndGoOn);
  });
  byId("cancel").addEventListener("click", () => byId("signing").close());
  byId("sheet").addEventListener("pointerdown", onPointerDown);
  byId("sheet").addEventListener("mousedown", onSecondPress);
  // After a mouse click the keys go back to the waveforms; a keyboard's click leaves the focus.
  addEventListener("click", (event) => {
    if (event.detail && event.target.closest("button") && !document.querySelector("dialog[open]")) focusSheet();
  });
  addEventListener("keydown", onKey);
  addEventListener("storage", drawOthersWork);
  // A private window forgets its storage on closing, and a page cannot tell that it is in one.
  addEventListener("beforeunload", (event) => unsavedSeries().length && event.preventDefault());
}

function start() {
  addEventListener("beforeprint", drawPaper);
  addEventListener("afterprint", () => byId("paper").replaceChildren());
  for (const element of document.querySelectorAll("[data-app]")) element.hidden = !DATA.batches;
  if (DATA.patient_report) {
    document.body.className = "report-alone";
    byId("print").addEventListener("click", () => print());
    view.page = "patient";
    return act(() => (arrange(), byId("others").replaceChildren()));
  }
  resumeWork();
  connectControls();
  act(arrange);
  return DATA.batches && startIntake();
}

start();
