// Rows on one time axis: zooming, panning and the cursor act on all of them.

const LEAST_SPAN_MS = 10, LEAST_DRAG = 5, SIDE_MARGIN = 4;

class Chart {
  /** `onPick(timeMs)` is called on a click, and after a zoom with the start of the view. */
  constructor(run, onPick) {
    Object.assign(this, { run, onPick, fromMs: 0, toMs: Math.max(run.endMs, LEAST_SPAN_MS) });
    this.wholeMs = this.toMs;
    this.rows = Chart.rowsOf(run);
    this.cursor = element("div", "cursor");
    this.box = element("div", "", ...this.rows.map(Chart.mount), this.cursor);
    byId("chart").replaceChildren(this.box);
    this.listen();
    this.draw();
    this.point(null);
  }

  static rowsOf(run) {
    const phases = run.rows.find((row) => row.title === "Charger phase");
    const makers = { words: wordsRow, logic: logicRow, panel: (panel) => panelRow(panel, phases) };
    const rows = run.rows.map((row) => makers[row.kind](row));
    const lanes = rows.filter((row) => row.kind !== "panel"), panels = rows.filter((row) => row.kind === "panel");
    if (run.console.total) lanes.push(consoleRow(run.console));
    return [axisRow(), stepsRow(run.steps), ...lanes, ...panels, axisRow()];
  }

  static mount(row) {
    const heading = element("div", "", element("b", "", row.title), element("span", "hint", row.remark || ""));
    const label = element("div", "label", heading);
    for (const readout of row.readouts) {
      const line = readout.curve ? label.appendChild(element("div")) : heading;
      if (readout.curve) {
        line.append(element("i", readout.curve.isBelief && "belief"), element("span", "hint", readout.curve.label));
        line.firstChild.style.color = readout.colour;
      }
      readout.output = line.appendChild(element("output"));
    }
    row.canvas = element("canvas");
    row.canvas.style.height = `${row.height}px`;
    const mounted = element("div", `row ${row.kind ?? ""}`, label, row.canvas, row.ticks ?? "");
    mounted.dataset.title = row.title;
    return mounted;
  }

  get view() {
    const { fromMs, toMs } = this, width = Math.max(this.rows[0].canvas.clientWidth, 50);
    const perMs = (width - 2 * SIDE_MARGIN) / (toMs - fromMs);
    const x = (timeMs) => SIDE_MARGIN + (timeMs - fromMs) * perMs;
    const timeAt = (at) => Math.min(Math.max(fromMs + (at - SIDE_MARGIN) / perMs, fromMs), toMs);
    return { fromMs, toMs, width, x, timeAt, endMs: this.wholeMs };
  }

  draw() {
    const view = this.view, ratio = window.devicePixelRatio;
    for (const { canvas, height, draw, kind } of this.rows) {
      Object.assign(canvas, { width: view.width * ratio, height: height * ratio });
      const pen = Object.assign(canvas.getContext("2d"), { font: FONT, textBaseline: "middle" });
      pen.scale(ratio, ratio);
      draw(pen, view);
      if (this.run.failedMs === null || kind === "axis") continue;
      pen.fillStyle = RED;
      for (let y = 0; y < height; y += 6) pen.fillRect(view.x(this.run.failedMs) + 2, y, 1.5, 4);
    }
    byId("range").textContent = `${seconds(view.fromMs)} s to ${seconds(view.toMs)} s`;
  }

  show(fromMs, toMs) {
    const spanMs = Math.min(Math.max(toMs - fromMs, LEAST_SPAN_MS), this.wholeMs);
    this.fromMs = Math.min(Math.max((fromMs + toMs - spanMs) / 2, 0), this.wholeMs - spanMs);
    this.toMs = this.fromMs + spanMs;
    this.draw();
    this.point(null);
    this.onPick(this.fromMs);
  }

  /** A window, with a little of what came before and after. */
  frame(fromMs, toMs) {
    const marginMs = Math.max((toMs - fromMs) * 0.15, 20);
    this.show(fromMs - marginMs, Math.min(toMs + marginMs, this.wholeMs));
  }

  zoom(factor, aroundMs = (this.fromMs + this.toMs) / 2) {
    this.show(aroundMs + (this.fromMs - aroundMs) * factor, aroundMs + (this.toMs - aroundMs) * factor);
  }

  pan(share) {
    const shiftMs = (this.toMs - this.fromMs) * share;
    this.show(this.fromMs + shiftMs, this.toMs + shiftMs);
  }

  /** Put the cursor at pixel `x`, stretched to `otherX`. With none, the labels read the end of the view. */
  point(x, otherX = x) {
    const view = this.view, timeMs = Math.round(x === null ? view.toMs : view.timeAt(x));
    for (const { output, read } of this.rows.flatMap((row) => row.readouts)) output.textContent = read(timeMs);
    this.cursor.hidden = x === null;
    this.cursor.style.left = `${this.rows[0].canvas.offsetLeft + Math.min(x, otherX)}px`;
    this.cursor.style.width = `${Math.abs(x - otherX)}px`;
  }

  listen() {
    const { box } = this;
    const xOf = (event) => {
      const { left, width } = this.rows[0].canvas.getBoundingClientRect();
      return Math.min(Math.max(event.clientX - left, 0), width);
    };
    let pressedX = null;
    box.onpointerdown = (event) => {
      if (event.button !== 0 || event.target.tagName !== "CANVAS") return;
      pressedX = xOf(event);
      box.setPointerCapture(event.pointerId);
    };
    box.onpointermove = (event) => this.point(xOf(event), pressedX ?? xOf(event));
    box.onpointerup = (event) => {
      if (pressedX === null) return;
      const x = xOf(event), { timeAt } = this.view;
      if (Math.abs(x - pressedX) < LEAST_DRAG) this.onPick(timeAt(x));
      else this.show(timeAt(Math.min(x, pressedX)), timeAt(Math.max(x, pressedX)));
      pressedX = null;
    };
    box.onpointercancel = box.onpointerleave = () => this.point((pressedX = null));
    box.ondblclick = () => this.show(0, this.wholeMs);
    box.onwheel = (event) => {
      if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(event.deltaY / 200), this.view.timeAt(xOf(event)));
      else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan(event.deltaX / this.view.width);
      else return;
      event.preventDefault();
    };
  }
}
