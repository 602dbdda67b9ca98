"""Tables with a row for each reading and a column that says whose it is, as Home Assistant exports them."""

from collections.abc import Collection
from dataclasses import replace

from chargerhil.errors import FileError
from chargerhil.files.quantities import SECOND
from chargerhil.recordings.importing.mapping import guess_time
from chargerhil.recordings.importing.numbers import is_number
from chargerhil.recordings.importing.stamps import is_date, is_stamp
from chargerhil.recordings.importing.table import Heading, Rows, Table, named_heading
from chargerhil.recordings.importing.units import find_scale, simplified
from chargerhil.recordings.notes import Notes

_SOURCES = ("entityid", "entity", "sensor", "sensorid", "sensorname", "topic", "metric", "device", "channel")
_NAMES = ("field", "name", "key", "variable", "parameter", "signal", "series", "measurement", "tag", "type")
_VALUES = ("value", "val", "state", "reading", "payload")
_UNITS = ("unit", "units", "unitofmeasurement")
_LIMIT_COLUMNS = 1000


def widened(table: Table, notes: Notes) -> Table:
    """The table with a column for each sensor, or as it is if its rows are not of several."""
    value = _value_column(table)
    keys = _key_columns(table, value)
    if not keys:
        return table
    units = _sensors(table, keys, next(iter(_called(table, _UNITS)), None))
    if len(units) == 1 and value:
        ((name, unit),) = units.items()
        known = named_heading(value.index, name, value.unit or unit)
        table.headings[value.index] = replace(known, names=value.names + known.names)
    if len(units) < 2:
        return table
    times = [each for each in table.headings if each not in (value, *keys) and _is_time(table, each)]
    values = [value] if value else [each for each in table.headings if each not in (*times, *keys)]
    headings = [replace(each, index=at) for at, each in enumerate(times)]
    places: dict[str, list[tuple[int, int]]] = {}  # by sensor, from which column to which
    for name, unit in units.items():
        for each in values:
            places.setdefault(name, []).append((each.index, len(headings)))
            label = name if value else f"{name} {each.label}"
            headings.append(named_heading(len(headings), label, each.unit or unit))

    def read(notes: Notes, wanted: Collection[int]) -> Rows:
        takes_all = all(at < len(times) for at in wanted)
        for line, cells in table.read(notes, range(len(table.headings))):
            moves = places.get(_name(cells, keys), ())
            if takes_all or any(to in wanted for _, to in moves):
                row = [_cell(cells, each.index) for each in times] + [""] * (len(headings) - len(times))
                for source, to in moves:
                    row[to] = _cell(cells, source)
                yield line, row

    notes.decide("sensors", f"{len(units)} in {' and '.join(map(str, keys))}, each read as a column")
    time = next((new for old, new in zip(times, headings, strict=False) if old == table.time), None)
    return replace(table, headings=headings, read=read, time=time, is_sparse=True, is_in_series=True)


def _called(table: Table, names: tuple[str, ...]) -> list[Heading]:
    return [each for name in names for each in table.headings if name in map(simplified, each.names[:2])]


def _value_column(table: Table) -> Heading | None:
    """A column of numbers whose header does not say what they are."""
    return next((each for each in _called(table, _VALUES) if any(map(is_number, table.sample(each)))), None)


def _key_columns(table: Table, value: Heading | None) -> list[Heading]:
    """Beside a column such as `Voltage`, only a header such as `sensor` shows that rows are of several."""
    if value is None:
        return _called(table, _SOURCES)[:1]
    return (
        _called(table, _SOURCES)[:1]
        + [each for each in _called(table, _NAMES) if not any(map(is_number, table.sample(each)))][:1]
    )


def _is_time(table: Table, heading: Heading) -> bool:
    scale = find_scale(heading.unit)
    if (scale and scale.kind is SECOND) or heading == guess_time(table, [heading]):
        return True
    return any(is_stamp(text) or is_date(text) for text in table.sample(heading)[:1])


def _sensors(table: Table, keys: list[Heading], unit: Heading | None) -> dict[str, str]:
    """Each sensor's unit. The whole file is read, since an export may list one sensor after another."""
    units: dict[str, str] = {}
    header = " ".join(each.label for each in keys)
    for line, cells in table.read(Notes(), range(len(table.headings))):
        if (name := _name(cells, keys)) and name != header and not units.get(name):
            units[name] = _cell(cells, unit.index) if unit else ""
            if len(units) > _LIMIT_COLUMNS:
                raise FileError(table.path, line, f"over {_LIMIT_COLUMNS} sensors; export fewer at a time")
    return units


def _name(cells: list[str], keys: list[Heading]) -> str:
    return " ".join(_cell(cells, each.index) for each in keys).strip()


def _cell(cells: list[str], at: int) -> str:
    return cells[at].strip() if at < len(cells) else ""
