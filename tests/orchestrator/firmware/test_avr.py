"""Arduino sketches on the AVR simulator, at 8 MHz and 3.3 V."""

import gc
import itertools

import pytest

from chargerhil.errors import FirmwareError
from chargerhil.files.schema import BadValue
from chargerhil.firmware import avr
from chargerhil.firmware.kinds import check_firmware
from tests.orchestrator.firmware.examples import build_sketch
from tests.orchestrator.firmware.fake_pins import MS, S, product

_numbers = itertools.count()


@pytest.fixture
def sketch(avr_torch, start):
    def sketch(setup, loop="", wiring=None, top="", **options):
        source = f"{top}\nvoid setup() {{ Serial.begin(57600); {setup} }}\nvoid loop() {{ {loop} }}\n"
        elf = build_sketch(avr_torch, f"test{next(_numbers)}", source)
        return start({"type": "avr", "path": elf, "clock": "8MHz"}, wiring, **options)

    return sketch


@pytest.mark.parametrize("name", ["D2", 2, "pd2"])
def test_the_pull_up_counts_only_once_it_is_on(sketch, name):
    setup = "Serial.println(digitalRead(2)); pinMode(2, INPUT_PULLUP);"
    bench = sketch(setup, "Serial.println(digitalRead(2)); delay(100);", {"chrg": name})
    bench.run(50 * MS)
    bench.volts[str(name)] = 0
    assert bench.run(100 * MS) == ["0", "1", "0"]


def test_interrupts_wake_it_from_power_down(sketch):
    top = """
        #include <avr/sleep.h>
        volatile char cause;
        ISR(PCINT0_vect) { cause = 'P'; }
    """
    setup = """
        pinMode(2, INPUT_PULLUP); pinMode(8, INPUT_PULLUP);
        attachInterrupt(0, [] { cause = 'E'; }, FALLING);
        PCMSK0 = 1; PCICR = 1;
        set_sleep_mode(SLEEP_MODE_PWR_DOWN);
    """
    loop = "sleep_mode(); Serial.println(cause); Serial.flush();"
    bench = sketch(setup, loop, {"chrg": "D2", "done": "D8"}, top)
    assert bench.run(60 * S) == []
    for pin in ("D2", "D8"):
        bench.volts[pin] = 0
        bench.run(S)
    assert bench.lines == ["E", "P"]
    assert [ns // MS for ns in bench.line_times_ns] == [60_000, 61_000]


def test_the_adc_and_its_references(sketch):
    setup = """
        Serial.println(analogRead(A0)); Serial.println(analogRead(A7));
        analogReference(INTERNAL); Serial.println(analogRead(A0));
        analogReference(EXTERNAL); Serial.println(analogRead(A0));
        ADMUX = _BV(REFS0) | 14; ADCSRA |= _BV(ADSC); while (ADCSRA & _BV(ADSC));
        Serial.println(ADC);
        ADMUX = _BV(REFS0) | _BV(ADLAR); ADCSRA |= _BV(ADSC); while (ADCSRA & _BV(ADSC));
        Serial.println(ADCH);
    """
    bench = sketch(setup, wiring={"vbat": "A0", "vin": "A7"}, volts={"A0": 1.0, "A7": 2.0})
    expected = [1024 * 1.0 / 3.3, 1024 * 2.0 / 3.3, 1024 * 1.0 / 1.1, 1024 * 1.0 / 3.3, 1024 * 1.1 / 3.3]
    expected.append(256 * 1.0 / 3.3)
    assert [int(line) for line in bench.run(50 * MS)] == pytest.approx(expected, abs=1)


def test_a_conversion_takes_about_13_adc_clocks(sketch):
    setup = "long t = micros(); for (int i = 0; i < 100; i++) analogRead(0);"
    each_us = int(sketch(f"{setup} Serial.println(micros() - t);").run(100 * MS)[0]) / 100
    assert 13 * 8 <= each_us <= 16 * 8  # the ADC clock is 125 kHz


def test_the_uart_echoes_what_was_sent_before_it_was_on(sketch):
    bench = sketch("", "if (Serial.available()) Serial.write(toupper(Serial.read()));")
    bench.firmware.send(b"one\n")
    bench.run(50 * MS)
    bench.firmware.send(b"two\n")
    assert bench.run(50 * MS) == ["ONE", "TWO"]


BLINK = "digitalWrite(13, HIGH); delay(100); digitalWrite(13, LOW); delay(150);"


def test_edge_times_do_not_depend_on_the_spans(sketch):
    benches = [sketch("pinMode(13, OUTPUT);", BLINK, {"led": "D13"}) for _ in range(2)]
    benches[0].run(450 * MS)
    benches[1].run(450 * MS, 2 * MS)
    for bench in benches:
        assert [(ns // MS, level) for ns, _, level in bench.edges[1:]] == [
            (0, True),
            (100, False),
            (250, True),
            (350, False),
        ]


def test_an_early_return_leaves_the_mcu_at_that_moment(sketch):
    bench = sketch(
        "pinMode(13, OUTPUT); delay(1); Serial.println(digitalRead(2));", wiring={"led": 13, "chrg": 2}
    )
    bench.now_ns = bench.firmware.run(S)
    bench.volts["2"] = 3.3
    assert bench.now_ns < MS
    assert bench.run(MS // 2) == []
    assert bench.run(5 * MS) == ["1"]


@pytest.mark.parametrize("pin", [3, 6, 9])
def test_analog_write_shows_as_on(sketch, pin):
    bench = sketch(f"analogWrite({pin}, 20); delay(200); analogWrite({pin}, 0);", wiring={"lamp": pin})
    bench.run(300 * MS)
    assert [level for ns, _, level in bench.edges if ns < 20 * MS][-1] is True
    assert [(ns // (50 * MS), level) for ns, _, level in bench.edges if ns >= 20 * MS] == [(4, False)]


def test_millis_starts_at_the_uptime_and_wraps(sketch):
    bench = sketch("", "Serial.println(millis()); delay(100);", uptime_ms=2**32 - 50)
    assert [int(line) for line in bench.run(150 * MS)] == pytest.approx([2**32 - 50, 50], abs=4)


def test_a_power_cycle_keeps_only_the_eeprom(sketch):
    setup = """
        byte boots = eeprom_read_byte(0) + 1; eeprom_write_byte(0, boots);
        Serial.println(boots * 10 + ++count); pinMode(13, OUTPUT);
    """
    bench = sketch(setup, wiring={"led": 13}, top="#include <avr/eeprom.h>\nint count;")
    bench.run(50 * MS)
    bench.firmware.halt()
    assert bench.levels == {"13": None}
    bench.run(S)
    bench.firmware.boot(bench.now_ns, 0)
    assert bench.run(50 * MS) == ["1", "11"]


def test_inputs_survive_a_watchdog_reset(sketch):
    setup = "Serial.println(digitalRead(2)); Serial.flush(); cli(); wdt_enable(WDTO_250MS); for (;;);"
    top = "#include <avr/wdt.h>"
    assert sketch(setup, wiring={"chrg": 2}, top=top, volts={"2": 3.3}).run(400 * MS, 2 * MS) == ["1", "1"]


@pytest.mark.parametrize(
    ("setup", "message"),
    [
        ("abort();", "hung at address 0x"),
        ("((void (*)())0x3000)();", "crashed at address 0x"),
        ("pinMode(2, OUTPUT); digitalWrite(2, HIGH);", "drove pin D2 against"),
    ],
)
def test_a_dead_program_is_reported(sketch, capfd, setup, message):
    with pytest.raises(FirmwareError, match=message):
        sketch(setup, wiring={"chrg": "D2"}, volts={"D2": 0}).run(S)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("error", [FirmwareError("flood"), KeyboardInterrupt()])
def test_the_hosts_exceptions_pass_through_the_simulator(sketch, error):
    def refuse(data):
        raise error

    bench = sketch("", "Serial.write(0);")
    bench.write_console = refuse
    with pytest.raises(type(error)):
        bench.run(S)


def test_old_devices_are_freed(sketch):
    from chargerhil.firmware.avr.simulator import Simulator

    bench = sketch("analogWrite(3, 9);", wiring={"lamp": 3, "chrg": 2})
    for _ in range(20):
        bench.firmware.boot(0, 5)
        bench.firmware.run(S)
    gc.collect()
    assert sum(isinstance(item, Simulator) for item in gc.get_objects()) < 5


@pytest.mark.parametrize(
    ("section", "wiring", "location", "message"),
    [
        ({"path": "absent.elf"}, {}, ("firmware", "path"), "build the firmware"),
        ({"path": "Makefile"}, {}, ("firmware", "path"), "not a linked AVR ELF"),
        ({"path": "cut.bin"}, {}, ("firmware", "path"), "cut short"),
        ({"mcu": "atmega3289"}, {}, ("firmware", "mcu"), "did you mean 'atmega328"),
        ({"mcu": "ATmega168"}, {}, ("firmware", "mcu"), "built for atmega328p"),
        ({}, {"chrg": "GP2"}, ("wiring", "chrg", "pin"), "unknown pin 'GP2'"),
        ({}, {"chrg": "D2", "led": "PD2"}, ("wiring", "led", "pin"), "already wired"),
        ({}, {"led": "A6"}, ("wiring", "led", "pin"), "only an analog input"),
    ],
)
def test_check_points_at_the_mistake(avr_torch, section, wiring, location, message):
    (avr_torch / "cut.bin").write_bytes((avr_torch / "build" / "torch.elf").read_bytes()[:2000])
    with pytest.raises(BadValue, match=message) as raised:
        check_firmware(product(avr_torch, {"type": "avr", "path": "build/torch.elf"} | section, wiring))
    assert raised.value.location == location


def test_a_build_folder_will_do_and_a_missing_extra_is_named(avr_torch, tmp_path, monkeypatch):
    (tmp_path / "torch.ino.elf").write_bytes((avr_torch / "build" / "torch.elf").read_bytes())
    described = product(tmp_path, {"type": "avr", "path": "."})
    check_firmware(described)
    monkeypatch.setattr(avr, "find_spec", lambda name: None)
    with pytest.raises(BadValue, match=r"pip install '\.\[avr\]'"):
        check_firmware(described)


def test_a_free_running_adc_keeps_converting(sketch):
    top = "volatile int count; ISR(ADC_vect) { count++; }"
    setup = (
        "ADMUX = _BV(REFS0); ADCSRA |= _BV(ADATE) | _BV(ADIE) | _BV(ADSC); delay(20); Serial.println(count);"
    )
    assert 150 <= int(sketch(setup, top=top).run(50 * MS)[0]) <= 200


def test_writing_pinx_toggles(sketch):
    bench = sketch("pinMode(13, OUTPUT);", "delay(100); PINB = _BV(5);", {"led": 13})
    bench.run(550 * MS)
    assert [level for *_, level in bench.edges] == [False, True] * 3
