// In the app alone: giving it files, and answering what they do not say.

const VISIT_EVERY_MS = { idle: 3000, busy: 300 };
const intake = { queue: Promise.resolve(), isBusy: false, timer: 0 };

class AppStopped extends Error {}

/** Addresses are relative, so they keep the key. */
async function request(route, options = { method: "POST" }) {
  const response = await fetch(route, options).catch(() => null);
  const isGone = !response || response.status === 403;
  byId("stopped").hidden = !isGone;
  if (isGone) throw new AppStopped("the app has stopped, so it could not take this");
  const reply = await response.json();
  if (!response.ok) throw new Error(reply);
  return reply;
}

const post = (route, body) => request(route, { method: "POST", body });
const tell = (text) => (byId("working").textContent = text);

/** It also shows the app that a page is still open. */
async function visit() {
  clearTimeout(intake.timer);
  const progress = await request("progress", {}).catch(() => null);
  if (progress && intake.isBusy) tell(`${progress}…`);
  clearTimeout(intake.timer);
  if (progress !== null) intake.timer = setTimeout(visit, VISIT_EVERY_MS[intake.isBusy ? "busy" : "idle"]);
}

/** One task at a time. Each gives the page's new data; edits stay, since they are filed by recording. */
function update(task) {
  intake.queue = intake.queue.then(async () => {
    intake.isBusy = true;
    byId("bar-of-progress").hidden = false;
    tell("Working…");
    visit();
    try {
      const earlier = new Set(DATA.series.map((series) => series.key));
      Object.assign(DATA, await task());
      tell("");
      showNewData(DATA.series.find((series) => !earlier.has(series.key)));
    } catch (error) {
      tell(`${sentence(plainMessage(error.message))}.`);
    }
    intake.isBusy = false;
    byId("bar-of-progress").hidden = true;
  });
}

/** The review opens at once, unless the newest files have something to say. */
function showNewData(added) {
  act(() => {
    arrange();
    drawBatches();
    if (added && !DATA.batches.at(-1).errors.length) show(added);
  });
  (view.page === "files" ? byId("batches").querySelector(".needed :is(input, select)") : byId("sheet"))?.focus({ preventScroll: view.page !== "files" });
  const { offered = [], answers } = (added && DATA.batches.at(-1)) ?? {};
  const open = offered.filter((key) => !answers[key]).map((key) => DATA.questions[key].title.toLowerCase());
  byId("unstated").hidden = !open.length || view.page === "files";
  byId("unstated").firstChild.textContent = `The files do not state the ${open.join(", ")}.`;
}

/** `listing` gives [path, File] of each. */
function addFiles(listing) {
  act(() => (view.page = "files"));
  update(async () => {
    const files = await listing;
    if (!files.length) throw new Error("there are no files in that folder");
    const batch = `batches/${await post("batches")}`;
    for (const [at, [name, file]] of files.entries()) {
      tell(`Taking file ${at + 1} of ${files.length}…`);
      const query = new URLSearchParams({ name, size: file.size });
      // A file that cannot be opened goes as an empty one, and so gets its message.
      if (await post(`${batch}/room?${query}`)) await post(`${batch}/file?${query}`, await file.arrayBuffer().catch(() => ""));
    }
    return post(`${batch}/analyze`);
  });
}

async function filesUnder(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((done, fail) => entry.file(done, fail))]];
  const [reader, found] = [entry.createReader(), []];
  // A folder gives its entries a hundred at a time.
  for (let entries; (entries = await new Promise((done, fail) => reader.readEntries(done, fail))).length; ) {
    for (const inner of entries) found.push(...(await filesUnder(inner)));
  }
  return found;
}

function onDrop(event) {
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  if (!items.length) return;
  event.preventDefault();
  const listing = (item) => (item.webkitGetAsEntry() ? filesUnder(item.webkitGetAsEntry()) : [[item.getAsFile().name, item.getAsFile()]]);
  addFiles(Promise.all(items.map(listing)).then((lists) => lists.flat()));
}

function questionField(key, answers) {
  const { title, text, choices } = DATA.questions[key];
  const options = Object.entries(choices).map(([value, words]) => new Option(words, value));
  const field = options.length ? html("select", { name: key }, new Option("", ""), options) : html("input", { name: key, autocomplete: "off" });
  field.value = answers[key] ?? "";
  return html("label", {}, html("span", {}, html("strong", {}, title), " ", text), field);
}

function batchForm({ number, title, series_count, errors, skipped, answers, needed, offered }) {
  const submit = (event) => {
    event.preventDefault();
    const given = new URLSearchParams(new FormData(event.target));
    update(() => post(`batches/${number}/analyze`, given));
  };
  const questions = (keys, kind, lead) => keys.length > 0 && html("div", { class: kind }, html("p", {}, lead), keys.map((key) => questionField(key, answers)));
  const remove = () => update(() => post(`batches/${number}/remove`));
  return html(
    "form",
    { class: "batch", submit },
    html("h3", {}, title, " ", html("small", {}, joined(`${series_count} series`, skipped.length && `${skipped.length} skipped`))),
    notes([...errors, ...(series_count ? [] : skipped)].map((message) => `${plainMessage(message).replaceAll(" under Files", " below")}.`)),
    questions(needed, "needed", "To read them, abr-edge must know this:"),
    questions(offered, "offered", "The files do not say this. Leave empty what you do not know."),
    html(
      "p",
      { class: "group" },
      needed.length + offered.length > 0 && [html("button", { class: "main" }, "Use these answers"), html("small", {}, "They hold for all of these files. If the files differ, add them apart.")],
      html("button", { type: "button", class: "end", click: remove }, "Remove these files"),
    ),
  );
}

function drawBatches() {
  byId("batches").replaceChildren(...DATA.batches.map(batchForm).reverse());
  byId("table-name").textContent = DATA.correction_table ?? "none";
}

async function quit() {
  if (unsavedSeries().length && !confirm("Some changes are not saved. Quit all the same?")) return;
  await post("quit").catch(() => null);
  clearTimeout(intake.timer);
  byId("stopped").hidden = false;
}

function startIntake() {
  const picked = (id, use) => {
    byId(`${id}-button`).addEventListener("click", () => byId(id).click());
    byId(id).addEventListener("change", ({ target }) => {
      if (target.files.length) use([...target.files]);
      target.value = ""; // so that the same file can be picked again
    });
  };
  for (const id of ["pick-files", "pick-folder"]) picked(id, (files) => addFiles(files.map((file) => [file.webkitRelativePath || file.name, file])));
  picked("pick-table", ([file]) => update(() => post(`corrections?${new URLSearchParams({ name: file.name })}`, file)));
  byId("answer").addEventListener("click", () => act(() => (view.page = "files")));
  for (const id of ["answer", "not-now"]) byId(id).addEventListener("click", () => (byId("unstated").hidden = true));
  byId("quit").addEventListener("click", quit);
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", onDrop);
  drawBatches();
  visit();
}
