// One tab's unsaved work. The browser keeps it under the tab's own name, so closing loses nothing,
// and no one meets another's edits without being asked.

const STORAGE_PREFIX = "abr-edge/2/";
const TAB_ITEM = "abr-edge/tab";
/** `states` are by the key of their series, and `conclusions` by that of a patient's first series. */
const work = { reviewer: "", at: "", states: {}, conclusions: {}, unsaved: [] };
const storage = { tab: "", works: true };

/** In ISO 8601, with this PC's offset from UTC. */
function now() {
  const offset_minutes = -new Date().getTimezoneOffset();
  const [hours, minutes] = [Math.abs(offset_minutes) / 60, Math.abs(offset_minutes) % 60].map((n) => String(Math.floor(n)).padStart(2, "0"));
  const local = new Date(Date.now() + offset_minutes * 60_000).toISOString().slice(0, 19);
  return `${local}${offset_minutes < 0 ? "-" : "+"}${hours}:${minutes}`;
}

/** A browser may refuse storage, or run out of it. */
function stored(action) {
  try {
    return action();
  } catch {
    storage.works = false;
    return null;
  }
}

const keysOf = ({ states, conclusions }) => distinct([...Object.keys(states), ...Object.keys(conclusions)]);

function store(tab, one) {
  stored(() => (keysOf(one).length ? localStorage.setItem(STORAGE_PREFIX + tab, JSON.stringify(one)) : localStorage.removeItem(STORAGE_PREFIX + tab)));
}

function storeWork(changedKey = null) {
  if (changedKey) work.unsaved = distinct([...work.unsaved, changedKey]);
  work.at = now();
  store(storage.tab, work);
}

function markSaved() {
  work.unsaved = work.unsaved.filter((key) => !DATA.series.some((series) => series.key === key));
  storeWork();
}

/** Only a reload goes on without asking. Whoever opens the page anew may be someone else. */
function resumeWork() {
  const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
  storage.tab = (isReload && stored(() => sessionStorage.getItem(TAB_ITEM))) || crypto.getRandomValues(new Uint32Array(2)).join("-");
  stored(() => sessionStorage.setItem(TAB_ITEM, storage.tab));
  Object.assign(work, stored(() => JSON.parse(localStorage.getItem(STORAGE_PREFIX + storage.tab))));
}

/** What other tabs left for the series of this page: {tab, other, keys}, the newest first. */
function othersWork() {
  const here = new Set(DATA.series.map((series) => series.key));
  const items = stored(() => Object.keys(localStorage))?.filter((item) => item.startsWith(STORAGE_PREFIX)) ?? [];
  return items
    .map((item) => ({ tab: item.slice(STORAGE_PREFIX.length), other: stored(() => JSON.parse(localStorage.getItem(item))) }))
    .filter(({ tab, other }) => other && tab !== storage.tab)
    .map((found) => ({ ...found, keys: keysOf(found.other).filter((key) => here.has(key)) }))
    .filter(({ keys }) => keys.length)
    .sort((a, b) => b.other.at.localeCompare(a.other.at));
}

function discardWork({ tab, other, keys }) {
  for (const key of keys) for (const part of [other.states, other.conclusions]) delete part[key];
  store(tab, other);
}

/** Its author goes on with it. For anyone else, what was accepted becomes a draft again. */
function takeWork(found, isAuthor) {
  const { other, keys } = found;
  if (isAuthor && other.reviewer) work.reviewer = other.reviewer;
  for (const key of keys) {
    const [state, conclusion] = [other.states[key], other.conclusions[key]];
    if (state) work.states[key] = isAuthor ? state : { ...state, decided_by: "draft", by: work.reviewer, at: "" };
    if (conclusion) work.conclusions[key] = isAuthor ? conclusion : { ...conclusion, by: "", at: "" };
  }
  work.unsaved = distinct([...work.unsaved, ...keys]);
  storeWork();
  if (storage.works) discardWork(found);
}
