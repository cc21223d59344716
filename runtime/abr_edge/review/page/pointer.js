// The mouse and touch, on the stacked waveforms.

const DRAG_PIXELS = 3;
const pointer = { isOnStack: false };

const pointed = (event) => pointedAt(view.series, viewOf(view.series), byId("sheet").querySelector(".stack"), event);

function placeAtPointer(event, continuing = false) {
  const [{ series }, { ms }] = [view, pointed(event)];
  const level = series.levels[view.level];
  const index = event.shiftKey ? nearestSample(series, level, ms) : nearestPeak(series, level, ms, view.isTrough ? -1 : 1);
  return placeMark(chosenPoint(), index, continuing);
}

function onPointerDown(event) {
  pointer.isOnStack = event.button === 0 && view.page === "series" && Boolean(event.target.closest(".stack"));
  if (!pointer.isOnStack) return;
  const grabbed = event.target.closest(".mark, .trough");
  const choice = grabbed
    ? { level: Number(grabbed.dataset.level), wave: grabbed.dataset.wave, isTrough: grabbed.matches(".trough") }
    : { level: pointed(event).at };
  // The figure is redrawn under the pointer, so the sheet takes the events that follow.
  byId("sheet").setPointerCapture(event.pointerId);
  focusSheet();
  act(() => Object.assign(view, choice));
  if (grabbed) drag(event);
}

function drag(start) {
  const done = new AbortController();
  let [moving, changed] = [false, false];
  const follow = (event) => {
    moving ||= Math.abs(event.clientX - start.clientX) >= DRAG_PIXELS;
    if (moving && placeAtPointer(event, changed)) act(() => (changed = true));
  };
  addEventListener("pointermove", follow, { signal: done.signal });
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => done.abort(), { signal: done.signal });
}

/** The first press redraws the figure, after which the browser sends no dblclick. */
function onSecondPress(event) {
  if (event.detail === 2 && pointer.isOnStack) act(() => placeAtPointer(event));
}
