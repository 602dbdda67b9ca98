// The thin rows. Each has a `title`, a `height`, `draw(pen, view)` and `readouts` for the cursor.

const LEAST_WIDTH = 3; // pixels: however short a stretch is, it stays visible
const MANY_EDGES = -1;

// A belief has the colour of the phases that make it true, so a wrong one stands out.
const WORD_COLOURS = new Map([
  ["#2f6fde", "cc", "charging"], ["#0e8fa8", "cv"], ["#7a6fe0", "precharge"], ["#1c4fa8", "topoff"],
  ["#1f9254", "done", "full"], ["#7d8898", "off", "discharging"], ["#5a6577", "sleep", "deep_sleep"],
  ["#d63a3a", "temp_fault", "reversed", "fault", "shorted", "open", "ended", "over_discharge", "over_current", "over_voltage"], ["#a8552a", "shutdown"],
  ["#c77700", "absent", "no_battery", "thermal", "dropout", "input"], ["#c9d0da", "present", "ok", "none", "awake", "cell"],
].flatMap(([colour, ...words]) => words.map((word) => [word, colour])));
const OTHER_COLOURS = ["#8e5bb5", "#0e8a7d", "#b0578d", "#77801f", "#4a76a8", "#a8692a"];

function wordColour(lane, code) {
  const word = lane.words[code];
  if (word === "") return "#eef0f4";
  return WORD_COLOURS.get(word?.split("|")[0]) ?? OTHER_COLOURS[code % OTHER_COLOURS.length];
}

const wordOf = (lane, code) => (code === MANY_EDGES ? "many edges" : lane.words[code] || "no report");

function laneReadout(lane) {
  return { read: (timeMs) => wordOf(lane, lane.codes[Math.max(0, indexAt(lane.timesMs, timeMs))]) };
}

function hatch(pen, left, right, top, height) {
  pen.fillStyle = "#aab3c0";
  for (let y = top; y < top + height; y += 3) pen.fillRect(left, y, Math.max(right - left, 1), 1.5);
}

/** The stretches in view as [code, left, right], in the order to paint them: the rarest short ones last. */
function stretchesToPaint(lane, view) {
  const painted = [], narrow = new Map();
  eachStretch(lane.timesMs, view, (index, left, right) => {
    const code = lane.codes[index];
    if (right - left >= LEAST_WIDTH || code === MANY_EDGES) painted.push([code, left, right]);
    else narrow.set(code, (narrow.get(code) ?? new Set()).add(Math.round(left)));
  });
  const rarestLast = [...narrow].sort(([, one], [, other]) => other.size - one.size);
  rarestLast.forEach(([code, xs], order) => {
    let lastX = -Infinity;
    for (const x of xs) {
      // Where words take quick turns, gaps let the commonest show through as stripes.
      if (order === 0 || x - lastX >= 2 * LEAST_WIDTH) painted.push([code, (lastX = x) - 1, x - 1 + LEAST_WIDTH]);
    }
  });
  return painted;
}

function wordsRow(lane) {
  const draw = (pen, view) => {
    for (const [code, left, right] of stretchesToPaint(lane, view)) {
      if (code === MANY_EDGES) {
        hatch(pen, left, right, 2, 20);
        continue;
      }
      const colour = (pen.fillStyle = wordColour(lane, code));
      pen.fillRect(left, 2, right - left, 20);
      const isPale = parseInt(colour.slice(3, 5), 16) > 0xc0;
      writeWithin(pen, wordOf(lane, code), Math.max(left, 0) + 5, right - 2, 12.5, isPale ? FAINT : "white");
    }
  };
  return { title: lane.title, remark: lane.isBelief && "believed", height: 24, draw, readouts: [laneReadout(lane)] };
}

function logicRow(lane) {
  const draw = (pen, view) => {
    let edgeX = -Infinity;
    eachStretch(lane.timesMs, view, (index, left, right) => {
      const code = lane.codes[index], isHigh = lane.words[code] !== "low";
      if (code === MANY_EDGES) return hatch(pen, left, right, 5, 14);
      if (isHigh && right - left >= 1) {
        pen.fillStyle = "#e6eaf0";
        pen.fillRect(left, 5, right - left, 14);
      }
      pen.fillStyle = INK;
      if (right - left >= 1) pen.fillRect(left, isHigh ? 5 : 18, right - left, 1.5);
      if (index > 0 && Math.round(left) > edgeX) pen.fillRect((edgeX = Math.round(left)) - 1, 5, 2, 14.5);
    });
  };
  return { title: lane.title, height: 23, draw, readouts: [laneReadout(lane)] };
}

function stepsRow(steps) {
  const draw = (pen, view) => {
    const isShort = (step) => step.failed || view.x(step.endMs) - view.x(step.startMs) < LEAST_WIDTH;
    for (const step of [...steps.filter((each) => !isShort(each)), ...steps.filter(isShort)]) {
      if (step.endMs < view.fromMs || step.startMs > view.toMs) continue;
      const left = Math.max(view.x(step.startMs), -5), right = Math.min(view.x(step.endMs), view.width);
      const box = [left, 3, Math.max(right - left - 1, LEAST_WIDTH), 18];
      pen.fillStyle = step.failed ? "#fdeceb" : isShort(step) ? FAINT : "#e2e6ec";
      pen.fillRect(...box);
      if (step.failed) Object.assign(pen, { strokeStyle: RED, lineWidth: 2 }).strokeRect(...box);
      const text = right - left > 70 ? `${step.number}${step.failed ? " FAILED" : ""}  ${step.text}` : step.number;
      writeWithin(pen, text, Math.max(left, 0) + 7, right - 3, 12.5, step.failed ? RED : INK);
    }
  };
  const read = (timeMs) => steps.findLast((step) => step.startMs <= timeMs && timeMs <= step.endMs)?.number ?? "";
  return { title: "Step", height: 24, draw, readouts: [{ read }] };
}

function consoleRow(lines) {
  const draw = (pen, view) => {
    let tickX = -Infinity;
    eachStretch(lines.timesMs, view, (index, left, right) => {
      pen.fillStyle = "#8d98a8";
      if (Math.round(left) > tickX + 1) pen.fillRect((tickX = Math.round(left)), 5, 1, 14);
      if (right - left > 45) writeWithin(pen, lines.texts[index], Math.max(left, 0) + 4, right - 3, 12.5, INK);
    });
    pen.fillStyle = "#7b3fb5";
    for (const index of lines.restarts) pen.fillRect(view.x(lines.timesMs[index]) - 1, 1, LEAST_WIDTH, 22);
  };
  const read = (timeMs) => lines.texts[indexAt(lines.timesMs, timeMs)] ?? "";
  return { title: "Console", height: 24, draw, readouts: [{ read }] };
}

const CLOCK_STEPS_MS = [15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200].map((s) => s * 1000);

/** Round times, far enough apart for their labels. */
function timeTicks(view) {
  const spanMs = view.toMs - view.fromMs;
  const leastMs = Math.max(1, (spanMs * (view.toMs > 6e4 && spanMs < 6e5 ? 140 : 85)) / view.width);
  const stepMs = (leastMs > 1e4 && CLOCK_STEPS_MS.find((each) => each >= leastMs)) || roundStep(leastMs);
  const ticks = [];
  for (let timeMs = Math.ceil(view.fromMs / stepMs) * stepMs; timeMs <= view.toMs; timeMs += stepMs) ticks.push(timeMs);
  return ticks;
}

function axisRow() {
  const draw = (pen, view) => {
    pen.fillStyle = FAINT;
    for (const timeMs of timeTicks(view)) {
      const x = Math.round(view.x(timeMs)), text = duration(timeMs);
      pen.fillRect(x, 5, 1, 13);
      if (x + 4 + pen.measureText(text).width < view.width) pen.fillText(text, x + 4, 12);
    }
  };
  return { title: "Time", kind: "axis", height: 22, draw, readouts: [{ read: (timeMs) => `${seconds(timeMs)} s` }] };
}
