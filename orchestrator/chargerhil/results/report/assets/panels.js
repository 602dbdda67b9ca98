// The rows that plot numbers. A value holds until the next, as it does on the bench.

const CURVE_COLOURS = ["#1f4fb0", "#a23fa8", "#0e8a7d"], BELIEF_COLOUR = "#e06c00";
const PANEL_MARGIN = 9;

/** A curve as [x, value] corners: in each column of pixels its first, lowest, highest and last value. */
function cornersInView(curve, view) {
  const corners = [];
  let column = null;
  const finish = () => {
    if (column) corners.push(...[column.first, column.low, column.high, column.last].map((value) => [column.x, value]));
  };
  eachStretch(curve.timesMs, view, (index, left, right) => {
    const value = curve.values[index], x = Math.round(left);
    if (value === null || column?.x !== x) {
      finish();
      column = value === null ? null : { x, first: value, low: value, high: value };
    }
    if (value === null) return corners.push([x, null]);
    column.low = Math.min(column.low, value);
    column.high = Math.max(column.high, value);
    column.last = value;
    if (Math.round(right) > x) {
      finish();
      corners.push([Math.round(right), value]);
      column = null;
    }
  });
  finish();
  return corners;
}

/** The axis that holds every value in view. */
function valueRange(panel, outlines) {
  let low = Infinity, high = -Infinity;
  for (const [, value] of outlines.flat()) {
    if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return [0, 1];
  const span = Math.max(high - low, panel.leastSpan || Math.abs(high) / 100 || 1);
  const bottom = Math.max((low + high - span) / 2, low >= 0 ? 0 : -Infinity);
  return [bottom, bottom + span];
}

function strokeCurve(pen, corners, y, colour, isBelief) {
  pen.beginPath();
  let isDown = false;
  for (const [x, value] of corners) {
    if (value !== null) pen[isDown ? "lineTo" : "moveTo"](x, y(value));
    isDown = value !== null;
  }
  Object.assign(pen, { strokeStyle: colour, lineWidth: isBelief ? 1.5 : 2, lineJoin: "round" });
  // Dashes would hide a brief spike in their gaps, so a pale solid line lies under them.
  pen.globalAlpha = isBelief ? 0.55 : 1;
  pen.stroke();
  pen.globalAlpha = 1;
  pen.setLineDash([3, 3]);
  if (isBelief) pen.stroke();
  pen.setLineDash([]);
}

function paintPhases(pen, view, phases, height) {
  for (const [code, left, right] of stretchesToPaint(phases, view)) {
    if (code === MANY_EDGES) continue;
    pen.clearRect(left, 0, right - left, height);
    pen.fillStyle = `${wordColour(phases, code)}14`;
    pen.fillRect(left, 0, right - left, height);
  }
}

function panelRow(panel, phases) {
  const height = panel.title === "BAT" ? 104 : 76;
  const colours = panel.curves.map((curve, index) => (curve.isBelief ? BELIEF_COLOUR : CURVE_COLOURS[index]));
  const ticks = element("div");
  const draw = (pen, view) => {
    if (phases) paintPhases(pen, view, phases, height);
    const outlines = panel.curves.map((curve) => cornersInView(curve, view));
    const [low, high] = valueRange(panel, outlines);
    const y = (value) => height - PANEL_MARGIN - ((value - low) / (high - low)) * (height - 2 * PANEL_MARGIN);
    const step = roundStep(((high - low) * 15) / (height - 2 * PANEL_MARGIN));
    pen.fillStyle = "#1b243312";
    ticks.replaceChildren();
    for (let count = Math.ceil(low / step - 0.15); y(count * step) > 5; count++) {
      pen.fillRect(0, Math.round(y(count * step)), view.width, 1);
      const tick = ticks.appendChild(element("span", "tick", String(+(count * step).toPrecision(6))));
      tick.style.top = `${y(count * step) - 6}px`;
    }
    for (const timeMs of timeTicks(view)) pen.fillRect(Math.round(view.x(timeMs)), 0, 1, height);
    // The first curve matters most, so only a belief goes over it.
    const indexes = [...outlines.keys()].reverse(), isBelief = (index) => panel.curves[index].isBelief;
    for (const index of indexes.sort((one, other) => isBelief(one) - isBelief(other))) {
      strokeCurve(pen, outlines[index], y, colours[index], isBelief(index));
    }
  };
  const readouts = panel.curves.map((curve, index) => ({
    curve,
    colour: colours[index],
    read: (timeMs) => String(curve.values[indexAt(curve.timesMs, timeMs)] ?? "–"),
  }));
  return { title: panel.title, remark: panel.unit, kind: "panel", height, draw, readouts, ticks };
}
