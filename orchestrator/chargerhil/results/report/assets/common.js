// What the other scripts share. Text reaches the page only through textContent or a canvas.

const INK = "#1b2433", FAINT = "#5f6b7c", RED = "#c62828";
const FONT = '11px -apple-system, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif';

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** The index of the last time that is not after `timeMs`, or -1. */
function indexAt(timesMs, timeMs) {
  let low = 0, high = timesMs.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timesMs[middle] <= timeMs) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Call `visit(index, left, right)`, in pixels, for each stretch between changes that is in view. */
function eachStretch(timesMs, view, visit) {
  const last = indexAt(timesMs, view.toMs);
  for (let index = Math.max(0, indexAt(timesMs, view.fromMs)); index <= last; index++) {
    const endMs = timesMs[index + 1] ?? view.endMs;
    visit(index, Math.max(view.x(timesMs[index]), -5), Math.min(view.x(endMs), view.width + 5));
  }
}

/** The least of 1, 2 or 5 times a power of ten that reaches `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
}

/** Seconds, as the trace and the failure's message give them. */
const seconds = (timeMs) => (timeMs / 1000).toFixed(3);

/** Such as "1.25 s" or "2 h 30 min". */
function duration(timeMs) {
  const parts = [[Math.floor(timeMs / 3.6e6), "h"], [Math.floor(timeMs / 6e4) % 60, "min"], [(timeMs % 6e4) / 1000, "s"]];
  return parts.filter(([count]) => count).map((part) => part.join(" ")).join(" ") || "0";
}

/** Write text from `left`, cut short to end by `right`; or nothing, if only a stump would fit. */
function writeWithin(pen, text, left, right, y, colour) {
  const room = right - left;
  if (room < 6) return;
  let shown = text.slice(0, Math.ceil(room / 3));
  while (shown && pen.measureText(shown).width > room - (shown === text ? 0 : 10)) shown = shown.slice(0, -1);
  if (shown !== text && shown.length < 5) return;
  pen.fillStyle = colour;
  pen.fillText(shown === text ? text : `${shown}…`, left, y);
}
