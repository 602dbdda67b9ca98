"""Change a bench's inputs by hand, and watch its pins."""

import time
from contextlib import suppress
from itertools import takewhile

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from chargerhil.api import Emulation
from chargerhil.cli.interactive.commands import HELP, parse_command
from chargerhil.cli.interactive.keyboard import Keyboard
from chargerhil.errors import UnsupportedError, UsageError
from chargerhil.files.conditions import Value, plain
from chargerhil.files.quantities import format_quantity
from chargerhil.files.signals import BY_SIGNAL, DUT_PREFIX
from chargerhil.files.text import printable
from chargerhil.firmware.events import ConsoleLine
from chargerhil.run.failure import ExpectationFailed, labelled
from chargerhil.scenario.chip_pins import lacked_pin

_IDLE_STEP_S = 0.05
_MOST_LINES_SHOWN = 20
_PINS = ("state", "limit", "chrg", "done", "vbat", "ichg", "vprog", "vtemp", "tj", "soc")
_INPUTS = ("vin", "source_resistance", "load", "cell_temp", "ambient", "battery", "r_set", "ntc", "fb")


class Shell:
    """Time runs on between commands, except for a script on the virtual bench: only it moves time."""

    def __init__(self, emulation: Emulation, keyboard: Keyboard, is_virtual: bool) -> None:
        self._emulation, self._keyboard, self._is_virtual = emulation, keyboard, is_virtual
        self._console = Console(highlight=False, soft_wrap=True)
        self._warned = self._status = 0
        self._is_live = False
        self._last_line: ConsoleLine | None = None
        # For the console and the product's signals, which the public interface does not list.
        self._run, self._watcher = emulation._run, emulation._run.watcher
        self._signals = [
            name for name in (*_PINS, *_INPUTS) if not lacked_pin(self._watcher.view.circuit, name)
        ]
        product = emulation._case.product.file
        self._signals += [
            DUT_PREFIX + name for name in (*product.watched, *product.reports) if product.firmware
        ]

    def run(self) -> int:
        """Until `quit` or the end of the input. A script's exit status tells of its first bad line."""
        self._look()
        with self._keyboard.unechoed() as self._is_live, suppress(EOFError):
            if self._is_live:
                self._print("Type `help` for the commands. `quit` or Ctrl-C switches the outputs off.")
                with Live(console=self._console, get_renderable=self._view, refresh_per_second=20):
                    self._obey()
            else:
                self._obey()
        return 0 if self._keyboard.is_terminal else self._status

    def _obey(self) -> None:
        while (line := self._next_line().strip()).lower() not in ("quit", "exit", "q"):
            if not line or line.startswith("#"):
                continue
            self._print(f"> {line}")
            try:
                self._do(line)
            except ExpectationFailed as failure:
                self._print("\n".join([f"FAIL  at {failure.time_s:.3f} s", *labelled(failure.details)]))
                self._status = self._status or 1
            except (UsageError, UnsupportedError) as error:
                self._print(f"error: {error}")
                self._status = self._status or error.exit_status
                if not self._keyboard.is_terminal:  # the rest of a script counted on this line
                    return

    def _do(self, line: str) -> None:
        if line.lower() in ("help", "?"):
            self._print(HELP)
            return
        if line.lower() != "show":
            self._emulation.step(parse_command(line))
        self._look()
        if not self._is_live or line.lower() == "show":
            values = self._values()
            names = [name for name in values if line.lower() == "show" or name not in _INPUTS]
            shown = "  ".join(f"{name}={values[name].replace(' ', '')}" for name in names)
            self._print(f"{self._emulation.time_s:.3f} s  {shown}")

    def _next_line(self) -> str:
        stands_still = self._is_virtual and not self._keyboard.is_terminal
        due_s = time.monotonic()
        while True:
            # A real board paces the wait itself.
            due_s += _IDLE_STEP_S if self._is_virtual else 0
            if (line := self._keyboard.line(max(0.0, due_s - time.monotonic()))) is not None:
                return line
            if not stands_still:
                self._emulation.wait(f"{_IDLE_STEP_S}s")
                self._look()

    def _values(self) -> dict[str, str]:
        """This moves nothing, so the live view's thread can call it in the middle of a ramp."""
        return {name: _shown(name, self._watcher.view.value(name)) for name in self._signals}

    def _look(self) -> None:
        self._run.settle()
        lines = list(takewhile(lambda line: line is not self._last_line, reversed(self._watcher.unread)))
        if len(lines) > _MOST_LINES_SHOWN:
            self._print(f"| ({len(lines) - _MOST_LINES_SHOWN} lines are not shown)")
        for self._last_line in reversed(lines[:_MOST_LINES_SHOWN]):
            self._print(f"| {self._last_line.text}")
        for warning in self._emulation.warnings[self._warned :]:
            self._print(f"warning: {warning}")
            self._warned += 1

    def _view(self) -> RenderableType:
        values = self._values()
        groups = [
            [name for name in values if name in _PINS],
            [name for name in values if name in _INPUTS],
            [name for name in values if name not in BY_SIGNAL],
        ]
        columns = Table.grid(padding=(0, 4))
        columns.add_row(*(_column({name: values[name] for name in names}) for names in groups))
        title = f"{self._watcher.clock.now_s:.1f} s"
        return Group(Panel(columns, title=title, expand=False), Text(f"> {printable(self._keyboard.draft)}█"))

    def _print(self, text: str) -> None:
        self._console.print(Text(printable(text)))


def _column(values: dict[str, str]) -> Table:
    table = Table.grid(padding=(0, 1))
    table.add_column(style="dim")
    table.add_column(min_width=10, max_width=24, no_wrap=True)
    for name, value in values.items():
        table.add_row(Text(printable(name)), Text(value, style="bold green" if value == "low" else ""))
    return table


def _shown(signal: str, held: Value) -> str:
    value = plain(held)
    if value is None or isinstance(value, str):
        return printable(value or "-")
    unit = BY_SIGNAL[signal].unit if signal in BY_SIGNAL else None
    return format_quantity(round(value, 6), unit, 4) if unit else f"{value:g}"
