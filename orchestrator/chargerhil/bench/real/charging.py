"""Play a product's cell for its own charger, and give what is measured meanwhile."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from chargerhil.bench.needs import needs_of
from chargerhil.bench.real.listening import STATUS_PINS, Moment
from chargerhil.bench.real.rig import RealBench
from chargerhil.charger.status import READERS
from chargerhil.errors import FileError, UsageError
from chargerhil.files.document import Document
from chargerhil.files.schema import unknown
from chargerhil.scenario.case import Product, bind_case
from chargerhil.scenario.rows import RowBuilder

_SIGNALS = ("vin", "vbat", "ichg", *STATUS_PINS)
_SETTLING_MS = 100  # for the first readings, and the charger's start


class Charging:
    """Has `Listening`'s interface. The bench gives 5 V on VBUS, and is the cell from `soc` on."""

    def __init__(
        self, bench: RealBench, product: Product, soc: str, signals: list[str] | None = None
    ) -> None:
        bare = replace(product, file=product.file.model_copy(update={"firmware": None}))
        content = {"charger": "real", "start": {"vin": "5V", "soc": soc}, "steps": [{"wait": 0}]}
        try:
            self._case = bind_case(Document(Path("record"), content), bare)
        except FileError as error:
            raise UsageError(f"--product or --soc: {str(error).partition(': ')[2]}") from None
        self._bench, self._circuit = bench, self._case.circuit()
        has_done = "done" in self._circuit.chip.pins
        self.signals = signals or [name for name in _SIGNALS if name != "done" or has_done]
        for signal in set(self.signals) - set(_SIGNALS):
            raise UsageError(f"--signals: {unknown('signal', signal, _SIGNALS)}")
        self.late_ticks = self.worst_lag_ms = 0

    def wiring(self) -> list[str]:
        """Where each signal is read."""
        return [f"{name} on {'PACK' if name in ('vbat', 'ichg') else name.upper()}" for name in self.signals]

    def moments(self, should_stop: Callable[[], bool]) -> Generator[Moment, None, None]:
        """From time 0, until `should_stop`."""
        case, circuit, rows = self._case, self._circuit, RowBuilder(self._circuit)
        rows.change(case.start)
        with closing(self._bench.start(case, circuit, needs_of(case, circuit), 0)) as rig:
            rig.schedule(iter([rows.row(0)]))
            first_ms = None
            while not should_stop():
                event = rig.next_event(1 << 30)
                assert isinstance(event, tuple) and not isinstance(event[0], int)
                sample = event[0]
                if (time_ms := sample.tick * rig.board.tick_ms) < _SETTLING_MS:
                    continue
                first_ms = time_ms if first_ms is None else first_ms
                values: dict[str, float | str] = {name: READERS[name](sample.status) for name in STATUS_PINS}
                values |= {"vin": 5.0, "vbat": round(sample.vbat_v, 4), "ichg": round(sample.ichg_a, 4) + 0.0}
                yield Moment(time_ms - first_ms, {name: values[name] for name in self.signals})
        health = rig.health()
        self.late_ticks, self.worst_lag_ms = health.overruns, health.worst_lag_ms
