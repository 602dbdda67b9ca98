"""A real product tells nothing of itself. A scripted bench gives the judge its supply, draw and console."""

from types import SimpleNamespace

import pytest

from chargerhil.bench.interface import Bench, Health, Rig
from chargerhil.firmware.events import ConsoleLine, Restart
from chargerhil.link.frames import Sample
from tests.support.scenarios import FIXED, PT4058, run_scenario, scenario, write

AWAKE, ASLEEP = {"measured_load_a": 0.02}, {"measured_load_a": 2e-5}
PRODUCT = {
    "charger": PT4058,
    "cell": FIXED,
    "firmware": {"type": "serial", "port": "loop://", "reset": ["reset"]},
    "load": {"awake": "20mA", "deep_sleep": "20uA"},
    "banner": "node v1",
    "reports": {"status": {"console": r"state=(\w+)"}},
}


class Scripted(Bench, Rig):
    """`story` has, by the second, a console line or changes to the sample. A sample comes every 20 ms."""

    name = "scripted"

    def __init__(self, story, adcs=("current",)):
        self.board = SimpleNamespace(tick_ms=2, pace=SimpleNamespace(row_ticks=1), adcs=adcs)
        self._story = [(round(at_s * 500), what) for at_s, what in story]
        self._sample, self._rows = Sample(-10, *[0] * 10)._replace(vbat_v=3.7, **AWAKE), []

    def start(self, *_):
        return self

    def schedule(self, rows):
        self._rows += rows

    def next_event(self, until_tick):
        tick = self._sample.tick + 10
        while self._story and self._story[0][0] <= min(tick, until_tick):
            at, what = self._story.pop(0)
            if not isinstance(what, dict):
                return what if isinstance(what, Restart) else ConsoleLine(at * 2_000_000, what)
            self._sample = self._sample._replace(**what)
        if tick > until_tick:
            return None
        self._sample = self._sample._replace(tick=tick)
        return self._sample, self._rows.pop(0) if self._rows else None

    def reset_product(self):
        """The tool takes a second, in which the old program goes on printing."""
        tick = self._sample.tick + 500
        self._story = sorted(
            [*self._story, (tick, Restart(tick * 2_000_000, "reset"))], key=lambda each: each[0]
        )

    def send(self, data):
        raise NotImplementedError

    def close(self):
        return Health()


def judged(folder, story, *steps, adcs=("current",), start=None, **keys):
    write(folder / "product.yaml", PRODUCT | keys)
    content = scenario(*(steps or [{"wait": "1min"}]), product="product.yaml", start=start or {})
    return run_scenario(folder, content, bench=Scripted(story, adcs))[0]


@pytest.mark.parametrize(
    ("between", "verdict"),
    [
        ([], "fail"),
        ([(19.9, ASLEEP), (19.96, AWAKE)], "fail"),
        ([(10, ASLEEP), (19.9, AWAKE)], "pass"),
        ([(10, {"vbat_v": 1}), (19.9, {"vbat_v": 3.7})], "pass"),
        ([(2, ASLEEP), (3, AWAKE)], "fail"),
    ],
    ids=["nothing", "a dip in the draw", "a deep sleep", "a loss of power", "a sleep long before"],
)
def test_a_second_banner_needs_a_cause(tmp_path, between, verdict):
    assert judged(tmp_path, [(0.5, "node v1"), *between, (20, "node v1")]).verdict == verdict


@pytest.mark.parametrize(
    "options",
    [{"adcs": ()}, {"supply": "vin", "start": {"vin": "5V"}}, {"supply": "either", "start": {"vin": "5V"}}],
    ids=["no current channel", "fed from vin", "fed from either"],
)
def test_a_draw_that_is_not_measured_is_no_sleep(tmp_path, options):
    story = [(0.5, "node v1"), (10, {"measured_load_a": 0}), (20, "node v1")]
    result = judged(tmp_path, story, **options)
    assert (result.failure.kind, result.failed_at_s) == ("restart", 20)


def test_a_product_on_bat_sleeps_with_vin_there_too(tmp_path):
    story = [(0.5, "node v1"), (10, ASLEEP), (30, "node v1"), (30.01, AWAKE)]
    assert judged(tmp_path, story, start={"vin": "5V"}, supply="bat").verdict == "pass"


def test_a_slow_start_and_other_lines_are_no_restart(tmp_path):
    assert judged(tmp_path, [(1, "rom 3"), (9, "node v1"), (20, "state=full")]).verdict == "pass"


def test_the_state_follows_the_draw_and_the_supply(tmp_path):
    story = [(2, ASLEEP), (4, AWAKE), (6, {"vbat_v": 1}), (8, {"vbat_v": 3.7})]
    states = [("awake", 1), ("deep_sleep", 1), ("awake", 1), ("off", 1), ("awake", 2)]
    steps = [{"expect": {"mcu": mcu, "boots": boots, "within": "1s", "for": "1.5s"}} for mcu, boots in states]
    result = judged(tmp_path, story, *steps)
    assert result.verdict == "pass", result.message


def test_a_belief_dies_with_the_supply(tmp_path):
    story = [(0.1, "state=full"), (5, {"vbat_v": 1}), (5.1, {"vbat_v": 3.7})]
    assert judged(tmp_path, story, {"expect": {"dut.status": "full", "for": "10s"}}).failed_at_s == 5


@pytest.mark.parametrize(("printed_s", "verdict"), [(0.5, "fail"), (1.5, "fail"), (2.5, "pass")])
def test_what_is_printed_until_a_slow_reset_acts_is_the_old_programs(tmp_path, printed_s, verdict):
    steps = [{"wait": "1s"}, {"reset": "dut"}, {"expect": {"console": "ready", "dut.status": "full"}}]
    result = judged(tmp_path, [(printed_s, "ready state=full")], *steps)
    assert (result.verdict, result.duration_s < 4) == (verdict, True)


def test_a_line_printed_during_a_slow_reset_is_not_the_new_programs(tmp_path):
    steps = [{"wait": "1s"}, {"reset": "dut"}, {"expect": {"console": "ready"}}]
    assert judged(tmp_path, [(1.5, "ready")], *steps).verdict == "fail"
