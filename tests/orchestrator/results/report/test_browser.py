"""The report as a reader sees it, in Chromium."""

import pytest

from chargerhil.files.shipped import SCENARIOS_DIR
from chargerhil.results.report import page as report_page
from chargerhil.results.report.page import write_report
from tests.orchestrator.results.report.folders import TEN_HOURS_MS, write_noisy_run, write_results
from tests.support.browser import chromium
from tests.support.cli import chargerhil
from tests.support.mutants import mutated_product
from tests.support.scenarios import LI_ION, PT4058, scenario, write

MARKUP = '</script><img src=x onerror="document.title=1"><!-- & {{ 7*7 }} ü'
GLITCH_MS = 27_000_100
PHASE_RED, INK, CURVE_BLUE = (214, 58, 58), (27, 36, 51), (31, 79, 176)
# The columns of pixels that have a colour at a height, each as a share of the width.
FIND_COLOUR = """(canvas, [colour, height]) => {
  const row = canvas.getContext("2d").getImageData(0, canvas.height * height, canvas.width, 1).data;
  const has = (x) => row[4 * x + 3] > 200 && colour.every((part, i) => Math.abs(row[4 * x + i] - part) < 25);
  return [...Array(canvas.width).keys()].filter(has).map((x) => x / canvas.width);
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as context:
        yield context


@pytest.fixture
def show(browser):
    """Opens a folder's report. The test fails if the page throws, or asks for anything but itself."""
    page, surprises = browser.new_page(), []
    page.on("pageerror", surprises.append)
    page.on("request", lambda request: request.is_navigation_request() or surprises.append(request.url))

    def open_report(folder):
        page.goto((folder / "report.html").as_uri())
        page.wait_for_selector(".run:visible")
        return page

    yield open_report
    page.close()
    assert surprises == []


def canvas(page, title):
    return page.locator(f'.row[data-title="{title}"] canvas').first


def painted(page, title, colour, height):
    return canvas(page, title).evaluate(FIND_COLOUR, [colour, height])


def glitch_marks(page):
    """Where the phase is red, CHRG has an edge, and BAT and the current dip."""
    lanes = [painted(page, "Charger phase", PHASE_RED, 0.12), painted(page, "CHRG", INK, 0.5)]
    return lanes + [painted(page, title, CURVE_BLUE, 0.75) for title in ("BAT", "Current")]


def choose(page, anchor):
    page.click(f'.mark[href="#{anchor}"]')
    page.wait_for_selector(f'.run[data-anchor="{anchor}"]:visible')


def drag(page, title, from_share, to_share):
    box = canvas(page, title).bounding_box()
    page.mouse.move(box["x"] + box["width"] * from_share, box["y"] + 9)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * to_share, box["y"] + 9)
    page.mouse.up()


def shown_range_s(page):
    return [float(word) for word in page.text_content("#range").split()[::3]]


@pytest.fixture(scope="module")
def caught(tmp_path_factory):
    folder = tmp_path_factory.mktemp("caught")
    product = SCENARIOS_DIR / "naive-node" / "product.yaml"
    steps = [
        {"wait": "3s"},
        {"set": {"cell_temp": "55C"}},
        {"expect": {"dut.status": "fault", "within": "3s"}},
    ]
    write(folder / "a.yaml", scenario({"wait": "1s"}, name="Idle", product=str(product)))
    write(folder / "b.yaml", scenario(*steps, name="Hot", product=str(product), start={"vin": "5V"}))
    assert chargerhil("run", folder, "--corner", "all", "--out", folder, "--report").returncode == 1
    return folder


def test_matrix_has_failures_first_and_opens_on_one(show, caught):
    page = show(caught)
    rows = [text.split() for text in page.locator("#matrix tr").all_inner_texts()]
    assert rows == [["Scenario", "typ", "min", "max"], ["Hot", *"✕✕✕"], ["Idle", *"✓✓✓"]]
    assert "dut.status = full" in page.inner_text(".run:visible .message")
    assert page.inner_text("#steps .fail b") == "3"
    choose(page, "run-2")
    assert "corner min" in page.inner_text(".run:visible summary")
    assert (page.locator("#steps .fail").count(), shown_range_s(page)) == (0, [0, 1])


def test_belief_stands_under_the_truth_and_the_cursor_reads_both(show, caught):
    page = show(caught)
    titles = page.locator(".row").evaluate_all("rows => rows.map(row => row.dataset.title)")
    assert titles[1:-1] == [
        *("Step", "Charger phase", "dut.status", "CHRG", "DONE", "dut.led", "Console"),
        *("BAT", "Current", "VIN", "Temperature", "Charge"),
    ]
    for x, expected in (
        (200, ["1", "cc", "charging", "low"]),
        (700, ["3", "temp_fault", "full", "released"]),
    ):
        canvas(page, "VIN").click(position={"x": x, "y": 9})
        assert page.locator(".row output").all_inner_texts()[1:5] == expected
        assert f"state={expected[2]}" in page.inner_text(".line.chosen")


def test_zooming_one_row_moves_them_all(show, caught):
    page = show(caught)
    drag(page, "Temperature", 0.4, 0.9)  # of 6 s, so the edge at 3 s comes to a fifth of the width
    assert shown_range_s(page) == pytest.approx([2.4, 5.4], abs=0.05)
    assert [marks[0] for marks in glitch_marks(page)] == pytest.approx([0.2] * 4, abs=0.015)
    page.click("#steps button >> nth=0")
    assert shown_range_s(page) == pytest.approx([0, 3.9], abs=0.05)
    canvas(page, "BAT").dblclick()
    assert shown_range_s(page) == pytest.approx([0, 6], abs=0.01)


def test_a_2_ms_glitch_in_a_real_ten_hour_run_shows_without_zooming(show, tmp_path):
    steps = [{"wait": "150min"}, {"pulse": {"cell_temp": "60C", "for": "2ms"}}, {"wait": "450min"}]
    charger, cell = PT4058 | {"ntc": {"window": ["0C", "45C"]}}, {"type": "fixed", "resistance": 0.2}
    content = scenario(*steps, charger=charger, cell=cell, start={"vin": "5V", "ocv": "3.7V"})
    assert (
        chargerhil("run", write(tmp_path / "a.yaml", content), "--out", tmp_path, "--report").returncode == 0
    )
    for marks in glitch_marks(show(tmp_path)):
        assert len(marks) >= 2
        assert marks == pytest.approx([0.25] * len(marks), abs=0.01)


def test_a_glitch_survives_the_hardest_thinning(show, tmp_path, monkeypatch):
    monkeypatch.setattr(report_page, "_MOST_RUN_BYTES", 1)
    path, _ = write_report(write_results(tmp_path, write_noisy_run(tmp_path, GLITCH_MS, period_ms=2000)))
    assert path.stat().st_size < 100_000
    page = show(tmp_path)
    for marks in glitch_marks(page):
        assert len(marks) >= 2
        assert marks == pytest.approx([GLITCH_MS / TEN_HOURS_MS] * len(marks), abs=0.01)
    assert page.is_visible("#thinned")
    assert page.inner_text("#console-count").startswith("200 of 18,002 lines")
    for _ in range(5):
        share = glitch_marks(page)[1][0]
        drag(page, "CHRG", share - 0.02, share + 0.02)
    start_s, end_s = shown_range_s(page)
    assert start_s < GLITCH_MS / 1000 < end_s < start_s + 0.011
    assert len(glitch_marks(page)[0]) / canvas(page, "CHRG").bounding_box()["width"] == pytest.approx(
        0.2, abs=0.01
    )


def test_names_and_console_text_stay_text(show, tmp_path):
    write(tmp_path / "code.py", f"print({MARKUP!r})\nimport time\ntime.sleep(9)")
    firmware = {"type": "circuitpython", "path": "code.py"}
    product = {
        "charger": PT4058,
        "cell": LI_ION,
        "firmware": firmware,
        "reports": {MARKUP: {"console": ".+"}},
    }
    write(tmp_path / "product.yaml", product)
    steps = [{"wait": "1s"}, {"reset": "dut"}, {"send": MARKUP}, {"expect": {"chrg": "low"}}]
    write(tmp_path / "a.yaml", scenario(*steps, name=MARKUP, explanation=MARKUP, product="product.yaml"))
    assert chargerhil("run", tmp_path, "--out", tmp_path, "--report").returncode == 1
    page = show(tmp_path)
    for place in ("#matrix", "h2", ".message", "#console", "#chart"):
        assert MARKUP in page.text_content(place)
    assert "</script><img" in page.text_content("#steps")
    assert "restart: reset" in page.text_content("#console")
    assert (page.locator("img").count(), page.title()) == (0, "chargerhil: 1 failed")


def test_runs_with_no_trace_show_their_reason(show, tmp_path):
    (tmp_path / "trace.csv").write_text("time_s,vbat_v\n0,4\n")
    skip, error = {"verdict": "skip", "message": "no TEMP pin"}, {"verdict": "error", "message": "link lost"}
    write_report(write_results(tmp_path, {"trace": "trace.csv"}, skip, error | {"trace": "gone.csv"}))
    page = show(tmp_path)
    assert "link lost" in page.inner_text("main")
    assert "gone.csv: it is not in the results folder" in page.inner_text("main")
    choose(page, "run-1")
    assert canvas(page, "BAT").is_visible()
    choose(page, "run-2")
    assert "no TEMP pin" in page.inner_text("main")
    assert not page.is_visible("#chart")


def test_a_long_console_scrolls_to_its_end(show, tmp_path):
    (tmp_path / "console.log").write_text("".join(f"{n / 100:.3f}  line {n}\n" for n in range(150_000)))
    write_report(write_results(tmp_path, {"console": "console.log"}))
    page = show(tmp_path)
    page.eval_on_selector("#console", "box => box.scrollTop = box.scrollHeight")
    page.wait_for_selector(".line:has-text('line 149999')")
    assert page.locator(".line").count() < 500


def test_findings_and_figures_come_first_and_lead_to_their_runs(show, tmp_path):
    product = mutated_product("divider left on", tmp_path)
    names = [f"builtin:faults/{name}" for name in ("voltage-reading", "run-time", "loads-off")]
    assert chargerhil("run", *names, "--product", product, "--out", tmp_path, "--report").returncode == 1
    page = show(tmp_path)
    summary = page.locator("#findings").inner_text()
    assert "Drains the cell after shutting down: 1 scenario" in summary and "Run time: " in summary
    page.locator(".mark.pass").first.click()
    page.get_by_text("shortest run").click()
    page.wait_for_selector('.row[data-title="Microcontroller"]')
    assert "Nothing is left on" in page.locator(".run:visible h2").inner_text()


def test_an_accepted_finding_is_marked_and_its_words_stay_text(show, tmp_path):
    finding = {"id": "crash", "title": MARKUP, "harm": 1, "cause": MARKUP}
    write_report(write_results(tmp_path, {"finding": finding, "accepted": MARKUP, "inert": [MARKUP]}))
    page = show(tmp_path)
    assert page.locator("#findings").text_content().count(MARKUP) == 4
    assert page.locator(".mark.accepted").count() == 1
