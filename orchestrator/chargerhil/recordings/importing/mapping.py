"""Which column holds which signal: as `--map` says, and by the headers for the rest."""

import difflib
from dataclasses import dataclass

from chargerhil.errors import FileError
from chargerhil.files.quantities import SECOND, VOLT
from chargerhil.files.signals import BY_NAME, BY_SIGNAL, DUT_PREFIX
from chargerhil.recordings.importing.options import TIME, Options
from chargerhil.recordings.importing.stamps import is_stamp
from chargerhil.recordings.importing.table import Heading, Table
from chargerhil.recordings.importing.units import find_scale, simplified

# Simplified headers, the likeliest first. A step's own time is absent on purpose: it restarts.
_HEADERS = {
    TIME: "times testtime progtime totaltime testsec test elapsedtime elapsed time t uptime runtime second "
    "seconds sec millis ms micros minutes minute min hours timestamp datetime unixtime unix epoch zeit "
    "ts lastchanged lastupdated createdat",
    "vbat": "vbat vbatt vbattery batteryvoltage battvoltage batvoltage cellvoltage vcell batmv voltage "
    "volts volt ecell ewe bat batt spannung v u mv",
    "ichg": "ichg ibat chargecurrent batterycurrent current amps amp strom i ma",
    "vin": "vin vbus vusb inputvoltage usbvoltage",
    "load": "load iload loadcurrent",
    "cell_temp": "celltemp celltemperature batterytemp batterytemperature tbat temperature temp",
    "vprog": "vprog prog viset iset",
    "chrg": "chrg nchrg",
    "done": "done ndone stdby",
    "vtemp": "vtemp",
    "ambient": "ambient ambienttemp ambienttemperature",
}
# These say enough at the end of a longer name, such as `sensor.shed_battery_voltage`.
_ENDINGS = {
    "vbat": ("batteryvoltage", "battvoltage", "batvoltage", "cellvoltage", "vbat", "vbatt"),
    "vin": ("usbvoltage", "vbusvoltage", "vbus", "vusb"),
    "cell_temp": ("batterytemperature", "celltemperature"),
}
_LISTED_COLUMNS = 24


@dataclass(frozen=True)
class Choice:
    """A signal's column, and the unit that the user gave for it."""

    signal: str
    heading: Heading
    unit: str = ""
    is_guess: bool = False

    def option(self, unit: str) -> str:
        """The `--map` that would state a unit."""
        name = "current" if self.signal == "ichg" else self.signal
        text = f"{name}={self.heading.label}:{unit}"
        is_plain = all(each.isalnum() or each in "=:_." for each in text)
        return f"--map {text}" if is_plain else f"--map {name}={self.heading.index + 1}:{unit}"


def listing(headings: list[Heading]) -> str:
    """Columns with their numbers, for a message."""
    shown = [f"{each.index + 1} '{each.label}'" if each.names else each.label for each in headings]
    return ", ".join(shown[:_LISTED_COLUMNS]) + ", …" * (len(shown) > _LISTED_COLUMNS)


def choose_columns(table: Table, options: Options) -> dict[str, Choice]:
    """The choices by signal, with the time among them."""
    groups = {
        each.label: each.label for each in table.headings if options.patterns and each.label in BY_SIGNAL
    }
    wanted = {signal: text for signal, text in (groups | options.maps).items() if text.lower() != "none"}
    choices = {signal: _mapped(table, signal, text) for signal, text in wanted.items()}
    free = [each for each in table.headings if all(each != choice.heading for choice in choices.values())]
    free = [each for each in free if not each.doubt]
    for signal in dict.fromkeys([*_own_signals(free), *_HEADERS]):
        is_open = signal not in options.maps and signal not in choices
        if is_open and (signal == TIME or options.only is None or signal in options.only):
            heading = guess_time(table, free) if signal == TIME else _guess(signal, free)
            if heading:
                choices[signal] = Choice(signal, heading, is_guess=True)
                free.remove(heading)
    if TIME not in choices and table.time:
        fix = f"map one of the others: {listing([each for each in table.headings if each != table.time])}"
        raise FileError(table.path, table.header_line, f"{table.time} is this file's time; {fix}")
    if TIME not in choices:
        fix = "add `--map time=COLUMN:UNIT`, as in time=1:s, or if there is none the time between rows, "
        fix += f"as in `--period 1s`. The columns are {listing(table.headings)}"
        raise FileError(table.path, table.header_line, f"cannot tell which column is the time; {fix}")
    return choices


def _own_signals(headings: list[Heading]) -> list[str]:
    """The signals of a file that has our own headers. Elsewhere, `State` or `Battery` mean something else."""
    labels = [heading.label for heading in headings]
    is_ours = any(label.lower() in BY_NAME and "_" in label for label in labels)
    named = [BY_NAME[label.lower()].signal for label in labels if label.lower() in BY_NAME]
    is_ours |= "time_s" in map(str.lower, labels)
    watched = [DUT_PREFIX + each[len(DUT_PREFIX) :] for each in labels if each.lower().startswith(DUT_PREFIX)]
    return named + watched if is_ours else []


def _guess(signal: str, free: list[Heading]) -> Heading | None:
    column = BY_SIGNAL.get(signal)
    if own := [each for each in free if each.label.lower() == (column.name if column else signal.lower())]:
        return own[0]
    kind = column.unit if column else SECOND
    for header in _HEADERS.get(signal, "").split():
        named = [each for each in free if header in map(simplified, each.names)]
        named = [
            each for each in named if not kind or not (unit := find_scale(each.unit)) or unit.kind is kind
        ]
        if named:
            return named[0] if len(named) == 1 else None
    named = [each for each in free if _is_surely(signal, each)]
    return named[0] if len(named) == 1 else None


def _is_surely(signal: str, heading: Heading) -> bool:
    """`Battery` alone is as often a percentage, so it needs its unit."""
    names, scale = [simplified(name) for name in heading.names], find_scale(heading.unit)
    if signal not in _ENDINGS or (scale and scale.kind is not BY_SIGNAL[signal].unit):
        return False
    if scale and (signal, scale.kind) == ("vbat", VOLT) and {"battery", "batterylevel", "cell"} & {*names}:
        return True
    return any(name.endswith(_ENDINGS[signal]) for name in names)


def guess_time(table: Table, free: list[Heading]) -> Heading | None:
    """The one among these columns that is the time, if that is plain."""
    if table.time in free:
        return table.time
    if named := _guess(TIME, free):
        return named
    if table.tick_s:
        return None
    timed = [each for each in free if (unit := find_scale(each.unit)) and unit.kind is SECOND]
    timed = timed or [each for each in free[:20] if any(map(is_stamp, table.sample(each)[:1]))]
    return timed[0] if len(timed) == 1 else None


def _mapped(table: Table, signal: str, text: str) -> Choice:
    name, colon, unit = text.rpartition(":")
    found = _named(table, text, loosely=not colon)
    if found or not colon:
        name, unit = text, ""
    else:
        found = _named(table, name.strip(), loosely=True)
    if len(found) == 1:
        return Choice(signal, found[0], unit.strip())
    if found:
        cause = f"several columns are called '{name}' ({listing(found)}); give its number in --map"
    else:
        close = difflib.get_close_matches(name, [each.label for each in table.headings if each.names], n=1)
        hint = f"did you mean '{close[0]}'? " if close else ""
        cause = f"--map: there is no column '{name}'; {hint}the columns are {listing(table.headings)}"
    raise FileError(table.path, table.header_line, cause)


def _named(table: Table, name: str, loosely: bool) -> list[Heading]:
    found = [each for each in table.headings if each.names[:1] == (name,)]
    if found or not loosely:
        return found
    if name.isdecimal():
        return [each for each in table.headings if str(each.index + 1) == name]
    key = simplified(name)
    found = [each for each in table.headings if key and key in map(simplified, each.names[:1])]
    return found or [each for each in table.headings if key and key in map(simplified, each.names)]
