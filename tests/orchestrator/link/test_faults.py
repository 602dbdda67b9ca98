"""Seeded damage to the link, in simulated time: never a wrong verdict, a hang, or an output left on."""

import random
from collections import Counter

import pytest

from chargerhil_device.wire.timeline import Timeline
from tests.support.scenarios import FIXED, scenario
from tests.support.simulated_board import BYTE_FAULTS, FaultyCable, SimulatedBench, job_for

KINDS = (*BYTE_FAULTS, "short write")
_PLUG = [
    {"pulse": {"vin": "0V", "for": "40ms"}},
    {"wait": "10ms"},
    {"never": {"chrg": "released", "for": "30ms"}},
]
_OPENING = [{"expect": {"chrg": "low", "within": "20ms"}}, {"repeat": {"times": 4, "steps": _PLUG}}]
# Each verdict hangs on one stimulus or one sample, so that losing either would turn it round.
_ENDINGS = {
    "pass": [{"set": {"vin": "0V"}}, {"expect": {"state": "off", "within": "4ms", "for": "50ms"}}],
    "fail": [{"pulse": {"load": "2mA", "for": "2ms"}}, {"force": {"done": "low"}}, {"wait": "2ms"}]
    + [{"unforce": ["done"]}, {"wait": "50ms"}],
}


@pytest.fixture(scope="module")
def jobs(tmp_path_factory):
    folder, keys = tmp_path_factory.mktemp("faults"), {"start": {"vin": "5V"}, "never": {"done": "low"}}
    return {
        verdict: job_for(folder, scenario(*_OPENING, *ending, cell=FIXED, **keys), verdict)
        for verdict, ending in _ENDINGS.items()
    }


@pytest.fixture
def applied(monkeypatch):
    """The sequence number of each row that the board applies."""
    numbers, queued, push, pop = [], {}, Timeline.push, Timeline.pop

    def noting_push(self, *arguments):
        queued[self._head] = self.frame[4]
        push(self, *arguments)

    monkeypatch.setattr(Timeline, "push", noting_push)
    monkeypatch.setattr(Timeline, "pop", lambda self: numbers.append(queued[row := pop(self)]) or row)
    return numbers


def run_damaged(jobs, applied, seed, strikes, kinds=KINDS):
    """Whether the run survived, and the faults that it met."""
    verdict, bench = ("pass", "fail")[seed % 2], SimulatedBench()
    board = bench.board
    cable = FaultyCable(board, seed, strikes, kinds)
    applied.clear()
    result = bench.run(jobs[verdict], seed=seed)
    assert result.verdict in (verdict, "error"), (seed, result.message)
    assert board.now_s() < 30, seed
    assert applied == sorted(set(applied)), seed
    if result.verdict == "error":
        board.run_for(1.05)  # the silence counts from the last frame that was on its way
    else:
        assert verdict == "pass" or "never done = low" in result.message, (seed, result.message)
    assert board.outputs_on() == [], seed
    return result.verdict == verdict, cable.faults


def count_transfers(jobs, applied):
    transfers = []
    assert run_damaged(jobs, applied, 0, transfers.append)[0]
    return len(transfers)


def only_at(number):
    transfers = iter(range(10**6))
    return lambda direction: next(transfers) == number


def at_random(seed):
    """The board writes far more often than the host, so fewer of its transfers are struck."""
    draw = random.Random(seed)
    share = draw.choice([0.2, 0.4, 0.6, 0.9])
    return lambda direction: draw.random() < (share if direction == "to board" else share / 2)


def test_ten_thousand_faults(jobs, applied):
    faults, survived, seed = Counter(), Counter(), 0
    while faults.total() < 10_000:
        seed += 1
        kinds = KINDS * 4 + ("disconnect",) if seed % 3 == 0 else KINDS
        is_right, met = run_damaged(jobs, applied, seed, at_random(seed), kinds)
        faults += met
        survived[seed % 2] += is_right
    print(f"{faults.total()} faults in {seed} runs, of which {survived.total()} kept their verdict")
    assert len(faults) == 2 * len(BYTE_FAULTS) + 3  # and short writes, and a disconnect in each direction
    assert min(survived.values()) > seed / 6, "nearly every run was an error, which proves little"


def test_a_single_fault_anywhere_is_survived(jobs, applied):
    for seed in range(2 * count_transfers(jobs, applied)):
        assert run_damaged(jobs, applied, seed, only_at(seed // 2))[0], seed


def test_a_disconnect_anywhere_is_an_error(jobs, applied):
    transfers = count_transfers(jobs, applied)
    for number in range(0, transfers - 2, 3):
        assert not run_damaged(jobs, applied, 2 * number, only_at(number), ["disconnect"])[0], number


@pytest.mark.parametrize("direction", ["to_board", "to_host"])
@pytest.mark.parametrize("noise", [b"", b"\xc3\x5a" * 30], ids=["silent", "babbling"])
def test_one_dead_direction_is_an_error(jobs, direction, noise):
    bench = SimulatedBench()
    bench.board.at_tick(50, lambda: setattr(bench.board, direction, lambda data: noise))
    result = bench.run(jobs["pass"])
    assert result.verdict == "error" and ("silent" in result.message or "stopped answering" in result.message)
    assert bench.board.outputs_on() == [] and bench.board.now_s() < 8


def test_every_frame_twice_changes_nothing(jobs, applied):
    bench = SimulatedBench()
    bench.board.to_board = bench.board.to_host = lambda data: data * 2
    configures, configure = [], bench.board.emulator.requests["configure"]
    bench.board.emulator.requests["configure"] = lambda run: configures.append(run) or configure(run)
    assert bench.run(jobs["pass"]).verdict == "pass"
    assert len(configures) == 1 and len(applied) == len(set(applied)) == 10
