"""The MCUs other than the ATmega328P, HEX files and variables. Values are from the datasheets."""

import subprocess

import pytest

from chargerhil.errors import ProductError
from chargerhil.files.schema import BadValue
from chargerhil.firmware.avr.families import MCUS
from chargerhil.firmware.kinds import check_firmware
from tests.orchestrator.firmware.fake_pins import MS, FakeBench, S, product
from tests.support.tools import require_module, require_tool

# Debian's avr-libc has no headers or start-up code for the 0-series.
SERIES_0 = r"""
#define R(address) (*(volatile unsigned char *)(address))
#define R16(address) (*(volatile unsigned *)(address))
asm(".section .vectors,\"ax\"\n.rept 40\nrjmp start\n.endr\n.text");
static void print(unsigned value) {
    for (unsigned unit = 1000; unit; unit /= 10) {
        while (!(R(0x804) & 0x20));
        R(0x802) = '0' + value / unit % 10;
    }
    while (!(R(0x804) & 0x20)); R(0x802) = '\n';
}
static unsigned convert(char input, char reference) {
    R(0x606) = input; R(0x602) = reference << 4 | 2; R(0x600) = 1; R(0x608) = 1;
    while (!(R(0x60B) & 1));
    R(0x60B) = 1;
    return R16(0x610);
}
__attribute__((used)) void start(void) {
    asm("clr r1");
    R16(0x808) = 64; R(0x806) = 0xC0;
    BODY
    for (R(0x3F) = 0x80;;);
}
"""


@pytest.fixture
def program(tmp_path):
    """Build C for an MCU, and boot it at 1 MHz."""
    require_module("yasimavr")
    benches = []

    def program(mcu, source, wiring=None, volts=None, image="fw.elf", **keys):
        flags = [f"-mmcu={mcu}"]
        if not MCUS[mcu].classic_adc:
            source = SERIES_0.replace("BODY", source)
            flags = ["-mmcu=avrxmega3", "-mshort-calls", "-nostartfiles", "-Wl,-Tdata=0x803f80"]
        (tmp_path / "fw.c").write_text(source)
        command = [require_tool("avr-gcc"), *flags, "-Os", "-std=gnu99", "fw.c", "-o", "fw.elf"]
        subprocess.run(command, cwd=tmp_path, check=True)
        subprocess.run(["avr-objcopy", "-O", "ihex", "fw.elf", "fw.hex"], cwd=tmp_path, check=True)
        firmware = {"type": "avr", "path": image, "mcu": mcu, "clock": "1MHz"}
        benches.append(FakeBench(product(tmp_path, firmware, wiring, **keys), volts=volts))
        return benches[-1]

    yield program
    for bench in benches:
        bench.firmware.close()


def test_every_mcu_of_the_simulator_is_offered_with_its_pins():
    require_module("yasimavr")
    from yasimavr.device_library import DeviceDescriptor, descriptors

    models = descriptors.load_config_file(descriptors.LibraryModelDatabase)
    assert set(MCUS) == {name for family in models.values() for name in family}
    for name in ("attiny84", "attiny202", "attiny404", "attiny806", "attiny1607", "atmega808", "atmega4809"):
        assert set(MCUS[name].names.values()) <= set(DeviceDescriptor.create_from_model(name).pins), name


@pytest.mark.parametrize(
    ("mcu", "pin", "image"), [("attiny402", "PA1", "fw.hex"), ("atmega4809", "PD1", "fw.elf")]
)
def test_a_0_series_adc_has_its_references(program, mcu, pin, image):
    body = "print(convert(1, 1)); R(0xA0) = 0x20; print(convert(1, 0)); R(0xA0) = 0x40; print(convert(1, 0));"
    lines = program(mcu, body, {"vbat": pin}, {pin: 1.0}, image).run(50 * MS)
    assert [int(line) for line in lines] == pytest.approx([1023 / 3.3, 1023 / 2.5, 1023 / 1.5], abs=1)


def test_an_attiny_measures_its_own_sinking_supply(program):
    bench = program("attiny1604", "R(0xA0) = 0x10; for (;;) print(convert(0x1D, 1));")
    assert int(bench.run(20 * MS)[-1]) == pytest.approx(1023 * 1.1 / 3.3, abs=1)
    bench.vdd_v = bench.adc_reference_v = 2.8
    assert int(bench.run(20 * MS)[-1]) == pytest.approx(1023 * 1.1 / 2.8, abs=1)


def test_0_series_pins_pwm_and_console_input(program):
    body = """
        R(0x411) = 8; R(0x401) = 4; R(0x421) = 1;
        R16(0xA26) = 999; R16(0xA28) = 250; R(0xA01) = 0x13; R(0xA00) = 1;
        for (;;) { R(R(0x408) & 2 ? 0x406 : 0x405) = 4; if (R(0x804) & 0x80) print(R(0x800)); }
    """
    bench = program("attiny1604", body, {"chrg": "PA1", "led": "PIN_PA2", "lamp": "PB0"})
    bench.run(30 * MS)
    assert (bench.levels["PIN_PA2"], bench.levels["PB0"]) == (False, True)
    assert bench.shown["pwm", "PB0"] == pytest.approx(0.25, abs=0.01)
    bench.volts["PA1"] = 0
    bench.firmware.send(b"A")
    assert bench.run(30 * MS) == ["0065"]
    assert bench.levels["PIN_PA2"] is True


def test_a_0_series_watchdog_restarts_it(program):
    bench = program("attiny1604", "print(1); R(0x34) = 0xD8; R(0x100) = 5;")  # 128 cycles of 1.024 kHz
    assert bench.run(200 * MS) == ["0001", "0001"]
    assert [(round(ns / MS, -1), cause) for ns, cause in bench.restarts] == [(130, "watchdog")]


TINY_84 = """
#include <avr/interrupt.h>
#include <avr/sleep.h>
volatile unsigned counts; volatile float volts;
static volatile long big = -70000; volatile char state[8] = "low";
EMPTY_INTERRUPT(WDT_vect);
int main(void) {
    DDRB = 3; PORTB = 3; WDTCSR = _BV(WDIE) | _BV(WDP2) | _BV(WDP1); sei();
    set_sleep_mode(SLEEP_MODE_PWR_DOWN);
    for (;;) {
        ADMUX = _BV(REFS1) | 3; ADCSRA = _BV(ADEN) | _BV(ADSC) | 3;
        while (ADCSRA & _BV(ADSC));
        volts = (counts = ADC) * 1.1 / 1024; big++;
        sleep_mode();
    }
}
"""


def variables(*names):
    return {f"report{number}": {"variable": name} for number, name in enumerate(names)}


def test_an_attiny84_shows_its_variables_and_sleeps(program):
    wiring = {"vbat": {"pin": "A3", "enable": "PB1"}}
    reports = variables("counts", "volts", "big", "(uint32_t)big", "state")
    bench = program("attiny84", TINY_84, wiring, {"A3": 0.8}, reports=reports, latch="PB0")
    bench.run(S // 2)
    shown = {key: value for (_, key), value in bench.shown.items()}
    assert shown.pop("counts") == pytest.approx(1024 * 0.8 / 1.1, abs=1)
    assert shown.pop("volts") == pytest.approx(0.8, abs=0.002)
    assert shown == {"big": -69999, "(uint32_t)big": 2**32 - 69999, "state": "low"}
    assert bench.levels == {"PB0": True, "PB1": True}
    bench.run(3 * S)
    assert [state for _, state in bench.states] == ["deep_sleep", "awake"] * 3 + ["deep_sleep"]


@pytest.mark.parametrize(
    ("name", "message"), [("volt", "did you mean 'volts'"), ("(float)counts", "has 2 bytes")]
)
def test_a_wrong_variable_is_explained(program, name, message):
    with pytest.raises(ProductError, match=message):
        program("attiny84", TINY_84, reports=variables(name))


@pytest.mark.parametrize(
    ("text", "reports", "message"),
    [
        (":02000000FFCF31\n:00000001FF\n", {}, r"fw.hex:1: the checksum is wrong"),
        (":02000000FFCF30\r\n:0200", {}, r"fw.hex:2: this is not a whole"),
        (":02000000FFCF30\n", {}, "cut short"),
        (":00000001FF\n", {}, "holds no program"),
        (":02000000ffcf30\n\n:00000001FF", variables("volts"), "a HEX file has no names"),
    ],
)
def test_a_bad_hex_file_is_explained(tmp_path, text, reports, message):
    (tmp_path / "fw.hex").write_text(text)
    with pytest.raises(BadValue, match=message):
        check_firmware(product(tmp_path, {"type": "avr", "path": "fw.hex"}, reports=reports))
