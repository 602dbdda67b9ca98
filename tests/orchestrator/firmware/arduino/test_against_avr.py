"""Each sketch does on our core what it does with Arduino's own, on a simulated ATmega328P."""

from pathlib import Path

import pytest

from tests.orchestrator.firmware.examples import build_sketch
from tests.orchestrator.firmware.fake_pins import MS

WIRING = {"chrg": 2, "vbat": "A0", "led": 13, "lamp": 6}
# When, in ms, each pin goes to a voltage.
CHANGES = [
    (0, "A0", 1.95),
    (420, "2", 0),
    (460, "2", 3.3),
    (700, "2", 0),
    (800, "A0", 1.7),
    (1500, "A0", 2.1),
]
END_MS = 2135  # between two lines: the host build shows a line once it is queued


def play(bench):
    bench.firmware.send(b"set -42 to 3.25 volts\n")
    for time_ms, pin, volts in CHANGES:
        bench.run(time_ms * MS - bench.now_ns)
        bench.volts[pin] = volts
    bench.run(END_MS * MS - bench.now_ns)
    return bench.lines, [edge for edge in bench.edges if edge[0] > 10 * MS]


# On the simulated AVR each flush() ends a byte sooner, which at 2400 baud is 4 ms a line.
@pytest.mark.parametrize(("name", "within_ms"), [("text", 0), ("pins", 4), ("gauge", 25)])
def test_console_and_edges_agree(avr_torch, start, sketch, name, within_ms):
    source = (Path(__file__).with_name("sketches") / name / f"{name}.ino").read_text()
    elf, uptime_ms = build_sketch(avr_torch, name, source), 2**32 - 1000
    real_lines, real_edges = play(
        start({"type": "avr", "path": elf, "clock": "8MHz"}, WIRING, uptime_ms=uptime_ms)
    )
    lines, edges = play(
        sketch(
            source,
            "samd",
            WIRING,
            uptime_ms=uptime_ms,
            defines={"HIL_USB_CONSOLE": 0, "HIL_ADC_US": 112, "HIL_TX_BUFFER_BYTES": 64},
        )
    )
    assert len(real_lines) > 4
    assert lines == real_lines
    assert [edge[1:] for edge in edges] == [edge[1:] for edge in real_edges]
    assert [edge[0] for edge in edges] == pytest.approx([edge[0] for edge in real_edges], abs=within_ms * MS)
