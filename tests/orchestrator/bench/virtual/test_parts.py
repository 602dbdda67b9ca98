"""The register-level parts, through Adafruit's drivers. Figures are from the parts' datasheets."""

import pytest
from adafruit_ads1x15.ads1x15 import Mode
from adafruit_ads1x15.ads1015 import ADS1015
from adafruit_ads1x15.ads1115 import ADS1115
from adafruit_ads1x15.analog_in import AnalogIn
from adafruit_mcp4725 import MCP4725

from chargerhil.bench.virtual.bus import VirtualI2C
from chargerhil.bench.virtual.parts import Ads1x15, Mcp4725
from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.files.bench import BenchFile
from tests.support.scenarios import passing, scenario


class Desk:
    """One ADC on a bus. Time moves when the driver sleeps, and by `step_us` whenever the part looks."""

    def __init__(self, monkeypatch, part="ads1115", step_us=0):
        self.volts, self.now_ns, self._step_ns = [2.0, 0.5, 1.25, 3.0], 0, step_us * 1000
        self.bus = VirtualI2C()
        self.part = self.bus.parts[0x48] = Ads1x15(part, self.volts.__getitem__, self._look)
        monkeypatch.setattr("adafruit_ads1x15.ads1x15.time", self)

    def _look(self):
        self.now_ns += self._step_ns
        return self.now_ns

    def sleep(self, seconds):
        self.now_ns += round(seconds * 1e9)

    def register(self, pointer=None):
        if pointer is not None:
            self.part.write(bytes([pointer]))
        return int.from_bytes(self.part.read(2))

    def configure(self, config):
        self.part.write(b"\x01" + config.to_bytes(2))


@pytest.fixture
def desk(monkeypatch):
    return Desk(monkeypatch)


@pytest.fixture
def polled(monkeypatch):
    return Desk(monkeypatch, step_us=50)


def test_power_on_values(desk):
    assert desk.register() == 0
    assert [desk.register(pointer) for pointer in range(4)] == [0x0000, 0x8583, 0x8000, 0x7FFF]


def test_the_pointer_persists_and_the_conversion_is_read_only(desk):
    desk.part.write(b"\x02\x12\x34")
    assert [desk.register(), desk.register()] == [0x1234, 0x1234]
    desk.part.write(b"\x00\x12\x34")
    assert desk.register() == 0


def test_trap_continuous_mode_never_selects_the_channel(desk):
    driver = ADS1115(desk.bus, data_rate=860, mode=Mode.CONTINUOUS)
    desk.sleep(0.01)
    assert AnalogIn(driver, 2).voltage == pytest.approx(2.0 - 0.5, abs=0.001)


def test_trap_fast_reads_give_the_config_after_a_change(polled):
    driver = ADS1115(polled.bus, data_rate=860)
    channel = AnalogIn(driver, 2)
    assert channel.voltage == pytest.approx(1.25, abs=0.001)
    driver.mode = Mode.CONTINUOUS
    polled.sleep(0.01)
    assert [channel.value, channel.value] == [0x62E3, 0x62E3]  # A2, ±4.096 V, continuous, 860 a second


def test_the_sequence_that_works_and_then_a_brown_out(polled):
    driver = ADS1115(polled.bus, data_rate=860)
    AnalogIn(driver, 2).value  # noqa: B018
    driver.mode = Mode.CONTINUOUS
    polled.sleep(2 / 860)
    assert driver.get_last_result(False) == 10_000
    polled.volts[2] = 2.5
    polled.sleep(2 / 860)
    assert driver.get_last_result(True) == 20_000
    polled.part.power_on()
    polled.sleep(1)
    assert driver.get_last_result(True) == 0


@pytest.mark.parametrize(
    ("part", "code", "rate"),
    [("ads1115", 0, 8), ("ads1115", 7, 860), ("ads1015", 4, 1600), ("ads1015", 6, 3300)],
)
def test_a_conversion_takes_its_time(monkeypatch, part, code, rate):
    desk = Desk(monkeypatch, part)
    desk.configure(0xC303 | code << 5)
    desk.sleep(0.99 / rate)
    assert (desk.register(1) >> 15, desk.register(0)) == (0, 0)
    desk.sleep(0.02 / rate)
    assert (desk.register(1) >> 15, desk.register(0)) == (1, 16_000)


def test_a_change_of_channel_takes_up_to_two_conversions(desk):
    desk.configure(0x42E3)
    desk.sleep(1.1 / 860)
    desk.configure(0x52E3)
    readings = [desk.sleep(1 / 860) or desk.register(0) for _ in range(2)]
    assert readings == [16_000, 4_000]


@pytest.mark.parametrize(
    ("part", "gain", "volts", "code"),
    [
        ("ads1115", 1, 1.00019, 8002),  # 125 µV a code
        ("ads1115", 1, 4.2, 0x7FFF),
        ("ads1115", 2 / 3, 4.2, 22_400),
        ("ads1115", 16, -0.3, -0x8000),
        ("ads1015", 1, 1.0029, 501 << 4),  # 2 mV a code
        ("ads1015", 1, 4.2, 0x7FF0),
    ],
)
def test_quantisation_and_clipping(monkeypatch, part, gain, volts, code):
    desk = Desk(monkeypatch, part, step_us=50)
    desk.volts[1] = volts
    driver = (ADS1115 if part == "ads1115" else ADS1015)(desk.bus, gain=gain)
    assert AnalogIn(driver, 1).value == code


def test_a_missing_part_does_not_acknowledge(polled):
    with pytest.raises(ValueError, match="0x49"):
        ADS1115(polled.bus, address=0x49)
    driver = ADS1115(polled.bus)
    assert polled.bus.scan() == [0x48]
    polled.bus.parts.clear()
    with pytest.raises(OSError, match="No such device"):
        driver.read(0)


def test_the_bus_needs_its_lock(desk):
    with pytest.raises(RuntimeError, match="lock"):
        desk.bus.writeto(0x48, b"\x00")
    assert [desk.bus.try_lock(), desk.bus.try_lock()] == [True, False]


def test_the_dac_powers_up_at_what_its_eeprom_holds():
    bus = VirtualI2C()
    part = bus.parts[0x62] = Mcp4725()
    driver = MCP4725(bus)
    assert (driver.raw_value, part.fraction) == (2048, 0.5)
    driver.raw_value = 1025
    assert (driver.raw_value, part.fraction) == (1025, 1025 / 4096)
    part.power_on()
    assert driver.raw_value == 2048
    driver.raw_value = 7
    driver.save_to_eeprom()
    part.power_on()
    assert driver.raw_value == 7


def test_the_dac_powers_down():
    part = Mcp4725()
    part.write(b"\x1f\xff")
    assert (part.fraction, part.read(1)[0] >> 1 & 3) == (0, 1)


@pytest.mark.parametrize("imperfection", [{"noise": "1mV"}, {"gain_error": "2%"}])
def test_the_same_seed_gives_the_same_trace(tmp_path, imperfection):
    bench = VirtualBench(BenchFile.model_validate({"virtual": imperfection}))
    content = scenario({"ramp": {"load": "200mA", "over": "300ms"}}, start={"vin": "5V"})
    first, again, other = (passing(tmp_path, content, bench=bench, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
