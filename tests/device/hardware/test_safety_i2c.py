"""Every I2C fault at every stage: an error with the cause or the right verdict, and then outputs off."""

import errno

import pytest

from tests.support.scenarios import scenario
from tests.support.simulated_board import SimulatedBench, job_for

_WATCHDOG_MS, _STUCK_MS = 2000, 1000


class FaultyPart:
    """Stands between a bus and one part, and lets the saboteur see each transaction first."""

    def __init__(self, saboteur, bus, part):
        self.saboteur, self.bus, self.part = saboteur, bus, part
        self.is_gone = self.ignores_writes = False

    def write(self, data):
        self.saboteur.before(self)
        if not self.ignores_writes:
            self.part.write(data)

    def read(self, count):
        self.saboteur.before(self)
        return self.part.read(count)


class Saboteur:
    """Strikes at the transaction with this number."""

    def __init__(self, board, fault=None, number=-1):
        self.log = []  # the run's tick, and the kind of part, of each transaction
        self.stuck_bus, self.blocked_ms = None, 0
        self._board, self._fault, self._number = board, fault, number
        for bus in board.hardware.buses:
            bus.parts = {address: FaultyPart(self, bus, part) for address, part in bus.parts.items()}

    def before(self, target):
        self.log.append((self._board.run_tick, type(target.part).__name__))
        if len(self.log) == self._number + 1:
            self._fault(self, target)
        if target.bus is self.stuck_bus:
            self._board.stall(_STUCK_MS)
            self.blocked_ms += _STUCK_MS
            raise OSError(errno.ETIMEDOUT, "timed out")
        if target.is_gone:
            nack_once(self, target)


def nack_once(saboteur, target):
    raise OSError(errno.ENODEV, "No such device")


def part_gone(saboteur, target):
    target.is_gone = True


def stuck_bus(saboteur, target):
    saboteur.stuck_bus = target.bus


def power_cycle(saboteur, target):
    target.part.power_on()


def stuck_part(saboteur, target):
    target.ignores_writes = True


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """Its verdict rests on the measured load, so a false reading would change it."""
    content = scenario(
        {"wait": "60ms"},
        {"expect": {"state": "cc", "vbat": "3.745V..3.755V", "within": "0s", "for": "40ms"}},
        {"set": {"vin": "0V"}},
        {"expect": {"chrg": "released", "for": "30ms"}},
        start={"vin": "5V", "ocv": "3.7V"},
        cell={"type": "fixed", "resistance": "0.5"},
    )
    return job_for(tmp_path_factory.mktemp("i2c"), content)


def run(job, fault=None, number=-1):
    bench = SimulatedBench()
    hardware = bench.board.hardware
    hardware.product_a = 0.4
    saboteur = Saboteur(bench.board, fault, number)
    result = bench.run(job)
    assert bench.board.outputs_on() == [], (number, result.message)
    return result, saboteur


@pytest.fixture(scope="module")
def transactions(job):
    result, saboteur = run(job)
    assert result.verdict == "pass", result.message
    ticks = [tick for tick, _ in saboteur.log]
    assert ticks[0] is None and 0 in ticks and ticks[-1] is None  # set-up, tick 0 and stopping are all in
    return saboteur.log


@pytest.mark.parametrize(
    ("fault", "part", "cause"),
    [
        (nack_once, "", "I2C fault"),
        (part_gone, "", "I2C fault"),
        (stuck_bus, "", "I2C fault"),
        (power_cycle, "Ads1x15", "ADC reset"),
        (power_cycle, "Mcp4725", "DAC reset"),
        (stuck_part, "Mcp4725", "DAC reset"),
    ],
)
def test_a_fault_at_each_transaction(job, transactions, fault, part, cause):
    errors = 0
    for number, (_, kind) in enumerate(transactions):
        if part in kind:
            result, saboteur = run(job, fault, number)
            assert result.verdict == "pass" or cause in result.message, (number, result.message)
            assert result.verdict in ("pass", "error")
            errors += result.verdict == "error"
            # Set-up probes a part twice on CPython only. Past this, the watchdog would swallow the cause.
            assert saboteur.blocked_ms < _WATCHDOG_MS or "does not answer" in result.message, number
    print(f"{sum(part in kind for _, kind in transactions)} runs, of which {errors} were errors")
    assert errors


@pytest.mark.parametrize("fault", [nack_once, part_gone, stuck_bus])
def test_no_failed_transaction_of_a_run_goes_unreported(job, transactions, fault):
    numbers = [number for number, (tick, _) in enumerate(transactions) if tick is not None]
    assert {run(job, fault, number)[0].verdict for number in numbers[::5]} == {"error"}


@pytest.mark.parametrize("name", ["bat", "sink", "temp", "prog"])
@pytest.mark.parametrize("tick", [20, 495], ids=["early", "just before the end"])
def test_a_dac_that_falls_back_to_mid_scale_is_an_error(tmp_path, name, tick):
    bench = SimulatedBench()
    bench.board.at_tick(tick, bench.board.hardware.dacs[name].power_on)
    result = bench.run(job_for(tmp_path, scenario({"wait": "1s"})))
    assert (result.verdict, bench.board.outputs_on()) == ("error", [])
    assert f"DAC reset: the {name} DAC" in result.message or f"{name.upper()} reads back" in result.message
    assert result.duration_s < tick * 0.002 + 0.25


@pytest.mark.parametrize("place", [(0, 0x48), (1, 0x49)])
def test_a_missing_part_is_named_and_the_next_run_finds_it(job, place):
    bench = SimulatedBench()
    bench.board.hardware.product_a = 0.4
    parts = bench.board.hardware.buses[place[0]].parts
    adc = parts.pop(place[1])
    assert f"ADS1115 at {place[1]:#x} on bus {place[0]} does not answer" in bench.run(job).message
    assert not bench.board.was_on
    parts[place[1]] = adc
    assert bench.run(job, seed=1).verdict == "pass"
