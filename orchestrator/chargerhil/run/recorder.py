"""Write a run's trace and console log as it goes."""

import csv
import io
from pathlib import Path
from typing import TextIO

from chargerhil.files.conditions import Value, plain
from chargerhil.files.product import ProductFile
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.files.text import printable
from chargerhil.firmware.events import ConsoleLine, PowerChange, Restart
from chargerhil.link.frames import Sample
from chargerhil.run.view import Inputs, View
from chargerhil.scenario.product_signals import product_signals

TRACE_NAME, CONSOLE_NAME = "trace.csv", "console.log"
_COLUMNS = (
    "time_s,state,vin_v,vbat_v,ichg_a,load_a,vprog_v,vtemp_v,tj_c,soc_pct,chrg,done,limit,vin_pin_v,"
    "source_resistance_ohm,cell_temp_c,ambient_c,battery,r_set_ohm,ntc,fb,ocv_v,measured_load_a,measured_vbat_v,"
    "stat,protection,path"
)
# A row is written when a signal has drifted this far from the last row.
_DRIFT_V, _DRIFT_SHARE, _DRIFT_A, _DRIFT_SOC = 0.002, 0.01, 1e-5, 0.005
_DRAW_SHARE, _DRAW_A = 0.25, 1e-3


class Recorder:
    """With no folder, it writes nothing."""

    def __init__(self, folder: Path | None, product: ProductFile) -> None:
        inputs = [DUT_PREFIX + name for name in product.inputs]
        self._dut = ["mcu", "boots", *inputs, *product_signals(product)] if product.firmware else []
        self._trace: TextIO | None = None
        self._console: TextIO | None = None
        self._written: Sample | None = None
        self._written_tick = -1
        self._input_text: tuple[Inputs, str] = ({}, "")
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            self._trace = (folder / TRACE_NAME).open("w", encoding="utf-8", newline="")
            self._trace.write(_COLUMNS + "".join(f",{_cell(name)}" for name in self._dut) + "\n")
            if product.firmware:
                self._console = (folder / CONSOLE_NAME).open("w", encoding="utf-8")

    def attach(self, view: View, tick_s: float) -> None:
        """Say where the values come from."""
        self._view, self._tick_s = view, tick_s
        self._has_stat = "stat" in view.circuit.chip.pins

    def sample(self, tick: int, is_change: bool) -> None:
        """The view has moved on to `tick`."""
        new, old = self._view.sample, self._written
        if (
            is_change
            or old is None
            or abs(new.vbat_v - old.vbat_v) > _DRIFT_V
            or abs(new.ichg_a - old.ichg_a) > abs(old.ichg_a) * _DRIFT_SHARE + _DRIFT_A
            or abs(new.measured_load_a - old.measured_load_a)
            > abs(old.measured_load_a) * _DRAW_SHARE + _DRAW_A
            or abs(new.soc - old.soc) > _DRIFT_SOC
            or abs(new.vtemp_v - old.vtemp_v) + abs(new.vprog_v - old.vprog_v) > 10 * _DRIFT_V
        ):
            self._write(tick)

    def before_change(self) -> None:
        """Keep the last moment before an edge, so that a plot shows a step and not a slope."""
        if self._written is not None and self._view.sample.tick > self._written_tick:
            self._write(self._view.sample.tick)

    def mark(self, tick: int) -> None:
        """A step ends here."""
        if tick > self._written_tick and self._written is not None:
            self._write(tick)

    def console(self, event: ConsoleLine | Restart | PowerChange) -> None:
        """Log a line. A restart is marked with `--`, which no line of the firmware's has."""
        if self._console and not isinstance(event, PowerChange):
            text = f" {printable(event.text)}" if isinstance(event, ConsoleLine) else f"-- {event.cause}"
            self._console.write(f"{event.time_ns / 1e9:.3f} {text}\n")

    def close(self) -> None:
        """Finish both files."""
        for file in (self._trace, self._console):
            if file:
                file.close()

    def _write(self, tick: int) -> None:
        view = self._view
        self._written, self._written_tick = view.sample, tick
        if self._trace is None:
            return
        sample, inputs, read = view.sample, view.inputs, view.readers
        if inputs is not self._input_text[0]:
            names = ("source_resistance", "cell_temp", "ambient", "battery", "r_set", "ntc", "fb", "ocv")
            self._input_text = (inputs, ",".join(_cell(inputs.get(name)) for name in names))
        self._trace.write(
            f"{tick * self._tick_s:.3f},{read['state'](sample)},{inputs['vin']:.7g},{sample.vbat_v:.6f},"
            f"{sample.ichg_a:.7f},{inputs['load']:.7g},{sample.vprog_v:.6f},{sample.vtemp_v:.6f},"
            f"{view.junction_c(sample):.3f},{sample.soc * 100:.5f},"
            f"{read['chrg'](sample)},{read['done'](sample)},"
            f"{read['limit'](sample)},{view.vin_pin_v(sample):.6f},{self._input_text[1]},"
            f"{sample.measured_load_a:.7f},{sample.measured_vbat_v:.4f},"
            f"{read['stat'](sample) if self._has_stat else ''},"
            f"{read['protection'](sample)},{read['path'](sample)}"
            + "".join([f",{_cell(view.value(name))}" for name in self._dut])
            + "\n"
        )


def _cell(value: Value) -> str:
    if value is None or isinstance(value, float | int):
        return "" if value is None else f"{value:.7g}"
    text = str(plain(value))
    if text.isidentifier():
        return text
    # A spreadsheet would run text that starts like a formula.
    text = printable(text).replace("\t", " ")
    is_formula = text.lstrip()[:1] in tuple("=+-@") and not text[1:].replace(".", "", 1).isdigit()
    quoted = io.StringIO()
    csv.writer(quoted, lineterminator="").writerow(["'" + text if is_formula else text])
    return quoted.getvalue()
