// Show the run that the address names. A run is unpacked only when it is chosen.

const LINE_HEIGHT = 20, LINES_IN_VIEW = 12;
let chart = null, chosenSection = null;

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const run = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  const series = [run.console, ...run.rows.flatMap((row) => row.curves ?? row)];
  for (const each of series) {
    let timeMs = 0;
    each.timesMs = each.gapsMs.map((gapMs) => (timeMs += gapMs));
  }
  return { ...run, isThinned: series.some((each) => each.isThinned) };
}

/** Only the lines in view are elements. Gives a function that scrolls to a time. */
function listConsole(lines) {
  const box = byId("console"), sheet = element("div"), restarts = new Set(lines.restarts);
  const kept = lines.texts.length.toLocaleString("en"), total = lines.total.toLocaleString("en");
  let chosen = -1;
  const lineAt = (index) => {
    const text = restarts.has(index) ? `restart: ${lines.texts[index]}` : lines.texts[index];
    const line = element("div", "line", element("time", "", seconds(lines.timesMs[index])), text);
    line.classList.toggle("restart", restarts.has(index));
    line.classList.toggle("chosen", index === chosen);
    line.style.top = `${index * LINE_HEIGHT}px`;
    return line;
  };
  box.onscroll = () => {
    const first = Math.max(0, Math.floor(box.scrollTop / LINE_HEIGHT) - 100);
    const count = Math.min(lines.texts.length - first, 200 + LINES_IN_VIEW);
    sheet.replaceChildren(...Array.from({ length: count }, (_, offset) => lineAt(first + offset)));
  };
  sheet.style.height = `${lines.texts.length * LINE_HEIGHT}px`;
  box.replaceChildren(sheet);
  byId("console-count").textContent = kept === total ? `${total} line(s)` : `${kept} of ${total} lines: routine ones are left out`;
  return (timeMs) => {
    chosen = indexAt(lines.timesMs, timeMs);
    box.scrollTop = (chosen - LINES_IN_VIEW / 2) * LINE_HEIGHT;
    box.onscroll();
  };
}

function listSteps(steps) {
  const box = byId("steps");
  const buttonFor = (step) => {
    const time = element("time", "", seconds(step.startMs));
    const button = element("button", step.failed && "fail", element("b", "", step.number), step.text, time);
    button.title = `line ${step.line}, until ${seconds(step.endMs)} s`;
    button.onclick = () => chart.frame(step.startMs, step.endMs);
    return button;
  };
  box.replaceChildren(...steps.map(buttonFor));
  box.scrollTop = steps.at(-1)?.failed ? box.scrollHeight : 0;
}

function showRun(run) {
  byId("view").hidden = false;
  byId("thinned").hidden = !run.isThinned;
  byId("zoom-failure").hidden = run.failedMs === null;
  const scrollConsole = listConsole(run.console);
  listSteps(run.steps);
  chart = new Chart(run, scrollConsole);
  scrollConsole(run.failedMs ?? 0);
}

async function choose() {
  const sections = [...document.querySelectorAll(".run")];
  const section = sections.find((each) => `#${each.dataset.anchor}` === location.hash) ?? sections[0];
  if (!section) return;
  chosenSection = section;
  const packed = section.querySelector("script")?.textContent;
  const run = packed && (await unpack(packed));
  if (section !== chosenSection) return;
  for (const each of sections) each.hidden = each !== section;
  document.querySelector("[aria-current]")?.removeAttribute("aria-current");
  document.querySelector(`.mark[href="#${section.dataset.anchor}"]`).setAttribute("aria-current", "true");
  byId("view").hidden = true;
  if (run) showRun(run);
}

function showFailure() {
  const { failedMs, steps } = chart.run;
  chart.frame(Math.max(steps.at(-1)?.startMs ?? 0, failedMs - 10000), failedMs);
  chart.onPick(failedMs);
}

byId("zoom-all").onclick = () => chart.show(0, chart.wholeMs);
byId("zoom-failure").onclick = showFailure;
byId("zoom-in").onclick = () => chart.zoom(0.5);
byId("zoom-out").onclick = () => chart.zoom(2);
byId("pan-left").onclick = () => chart.pan(-0.5);
byId("pan-right").onclick = () => chart.pan(0.5);
new ResizeObserver(() => chart?.draw()).observe(byId("chart"));
window.addEventListener("hashchange", choose);
choose();
