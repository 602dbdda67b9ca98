"""Which scenario goes to which bench, and when one is given up. No board is needed."""

import pytest

from chargerhil.bench.serve.server import served_board
from chargerhil.errors import FileError
from chargerhil.files.bench import BenchFile
from chargerhil.rack.agenda import Agenda
from chargerhil.rack.plan import Outfit, plan_tasks
from chargerhil.rack.pool import Slot
from chargerhil.rack.rack import load_rack
from chargerhil.run.job import Job
from chargerhil.scenario.case import load_case
from tests.orchestrator.rack.lab import charging
from tests.support.scenarios import LI_ION, PT4058, write

BOARD = served_board(BenchFile.model_validate({}), None)
SIMULATED = {"type": "circuitpython", "path": "code.py"}


class Planned:
    """An agenda for benches with these products (None for no product of its own)."""

    def __init__(self, lab, benches, *scenarios, paths=("s",)):
        entries = [
            {"name": name, "port": f"/dev/{name}"} | ({"product": product} if product else {})
            for name, product in benches.items()
        ]
        rack = load_rack(lab.rack(*entries))
        lab.scenarios("s", *scenarios)
        paths = [path if ":" in path else str(lab.folder / path) for path in paths]
        slots = [Slot(bench.name, None, bench.product, False) for bench in rack.file.benches]
        self.reported = []
        tasks = plan_tasks(paths, None, rack, ["typ"], 0)
        self.agenda = Agenda(tasks, slots, lambda _, result: self.reported.append(result))

    def drain(self, bench):
        names, flashed = [], None
        while entry := self.agenda.take(bench, flashed):
            names.append(entry.task.job.case.name)
            flashed = entry.options[bench].flash or flashed
        return names

    def break_under(self, bench):
        entry = self.agenda.take(bench, None)
        self.agenda.move(entry, entry.task.job.result(bench, "error", f"{bench} broke"))

    def given_up(self):
        self.agenda.give_up_hopeless()
        return self.reported


def product(lab, file, firmware=None, **keys):
    write(lab.folder / "code.py", "")
    content = {"charger": PT4058, "cell": LI_ION, "firmware": firmware or {"type": "serial"}, **keys}
    return str(write(lab.folder / file, content))


def test_the_longest_goes_first(lab):
    repeated = charging("b") | {"steps": [{"repeat": {"times": 10, "steps": [{"wait": "1s"}]}}]}
    assert Planned(lab, {"one": None}, charging("a", 1), repeated, charging("c", 5)).drain("one") == list(
        "bca"
    )


def test_a_bench_finishes_with_one_firmware_before_it_flashes_the_next(lab):
    x, y = (product(lab, f"{name}.yaml", {"type": "serial", "flash": ["flash", name]}) for name in "xy")
    mixed = [charging(f"s{n}", 10 - n, product=(x, y)[n % 2]) for n in range(4)]
    assert Planned(lab, {"one": None}, *mixed).drain("one") == ["s0", "s2", "s1", "s3"]


def test_a_scenario_goes_only_to_benches_whose_product_it_suits(lab):
    benches = {"plain": product(lab, "plain.yaml"), "lit": product(lab, "lit.yaml", wiring={"led": "GP1"})}
    blinks = {"name": "blinks", "steps": [{"expect": {"dut.led": "high"}}]}
    planned = Planned(lab, benches, blinks, charging("any"))
    assert (planned.drain("plain"), planned.drain("lit")) == (["any"], ["blinks"])


def test_a_named_product_goes_to_the_benches_that_have_it(lab):
    benches = {name: product(lab, f"{name}.yaml", name=name) for name in ("torch", "node")}
    planned = Planned(lab, benches, charging("a", product=product(lab, "sim.yaml", SIMULATED, name="node")))
    assert (planned.drain("torch"), planned.drain("node")) == ([], ["a"])


def test_a_file_that_suits_no_product_is_a_bad_file(lab):
    with pytest.raises(FileError, match="no pin or report 'lde'"):
        Planned(
            lab, {"one": product(lab, "p.yaml")}, {"name": "a", "steps": [{"expect": {"dut.lde": "low"}}]}
        )


def test_simulated_firmware_is_reported_before_any_bench_is_had(lab):
    planned = Planned(lab, {"one": None}, charging("a", product=product(lab, "sim.yaml", SIMULATED)))
    (result,) = planned.given_up()
    assert (result.verdict, result.bench_failed, "type: serial" in result.message) == ("error", False, True)


def test_one_console_port_is_not_shared_between_benches(lab):
    real = product(lab, "p.yaml", {"type": "serial", "port": "/dev/ttyUSB0"})
    planned = Planned(lab, {"one": None, "two": None}, charging("a", product=real))
    planned.agenda.learn("one", Outfit(BOARD, has_console=False, owns_console=False))
    planned.agenda.learn("two", Outfit(BOARD, has_console=True, owns_console=False))
    assert (planned.drain("one"), planned.drain("two")) == ([], ["a"])


def test_a_scenario_that_breaks_benches_is_given_up_after_three(lab):
    planned = Planned(lab, dict.fromkeys("wxyz"), charging("a"))
    for bench in "wxy":
        assert not planned.given_up()
        planned.break_under(bench)
        assert not planned.agenda.has_work(bench)
    (result,) = planned.given_up()
    assert (result.bench, result.warnings) == ("y", ["moved from w: w broke", "moved from x: x broke"])
    assert not planned.agenda.has_work("z")


def test_a_scenario_waits_while_any_of_its_benches_is_worth_waiting_for(lab):
    planned = Planned(lab, dict.fromkeys("xy"), charging("a"))
    planned.agenda.count_on("x", 0, "unplugged")
    assert not planned.given_up()
    planned.agenda.count_on("y", 0, "still held")
    (result,) = planned.given_up()
    assert result.message.splitlines()[1:] == ["x: unplugged", "y: still held"]
    assert result.bench_failed


def test_a_scenario_between_benches_keeps_its_verdict_when_the_job_is_cancelled(lab):
    planned = Planned(lab, dict.fromkeys("xy"), charging("a", 2), charging("b"))
    planned.break_under("x")
    planned.agenda.give_up_moved()
    assert [(result.name, result.message) for result in planned.reported] == [("a", "x broke")]


def test_without_a_rack_real_firmware_is_reproduced_on_its_board(lab):
    case = load_case(write(lab.folder / "a.yaml", charging("a", product=product(lab, "p.yaml"))))
    assert "--bench /dev/ttyACM1 " in Job(case).result("/dev/ttyACM1").reproduce


def test_the_library_is_fitted_to_each_benchs_product(lab):
    wiring = {"chrg": "GP2", "done": "GP3"}
    tells = product(lab, "tells.yaml", wiring=wiring, reports={"status": {"console": r"state=(\w+)"}})
    benches = {"mute": product(lab, "mute.yaml"), "tells": tells}
    planned = Planned(lab, benches, paths=["builtin:faults/unplug", "builtin:faults/clock-wrap"])
    assert [(each.scenario, each.verdict) for each in planned.given_up()] == [
        ("builtin:faults/clock-wrap", "skip")
    ]
    assert (planned.drain("mute"), len(planned.drain("tells"))) == ([], 1)
