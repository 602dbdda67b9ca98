"""Who holds each bench of a rack, who waits, and how the bench is."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial

from chargerhil.errors import BenchBusyError, BenchError
from chargerhil.files.rack import RackFile
from chargerhil.rack.identity import describe
from chargerhil.rack.notes import Note
from chargerhil.rack.pool import Pool, Slot
from chargerhil.rack.rack import open_pool


@dataclass(frozen=True)
class BenchStatus:
    """One row of `rack status`."""

    name: str
    use: str
    waiting: list[str]
    health: str


def rack_status(file: RackFile) -> list[BenchStatus]:
    """Look at every bench. A free one is greeted, which switches nothing on; a held one is left alone."""
    with open_pool(file) as pool:
        slots = pool.slots()
        with ThreadPoolExecutor(len(slots)) as threads:
            return list(threads.map(partial(_bench_status, pool), slots))


def status_table(rows: list[BenchStatus]) -> str:
    """The rows under their headings."""
    table = [("BENCH", "USE", "WAITING", "HEALTH")]
    table += [
        (row.name, row.use, ", ".join(row.waiting) or "-", " ".join(row.health.split())) for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in table)


def _bench_status(pool: Pool, slot: Slot) -> BenchStatus:
    holder, record = pool.holder(slot), slot.notes.health()
    row = partial(BenchStatus, slot.name, waiting=[describe(name) for name in pool.waiters(slot)])
    if holder:
        note = slot.notes.holder()
        since = f" since {_moment(note)}" if note.get("job") == holder else ""
        return row(
            f"held by {describe(holder)}{since}", health=_health(record, "ok" if since else "not checked")
        )
    try:
        with closing(pool.ticket(slot)) as ticket:
            _, board = ticket.claim().open_session()
    except BenchBusyError as busy:
        return row(str(busy).partition(";")[0], health=_health(record, "not checked"))
    except BenchError as error:
        return row("free", health=f"failed: {error}")
    return row("free", health=_health(record, f"ok, firmware {board.version} on {board.platform}"))


def _health(record: Note, now: str) -> str:
    if "failure" in record:
        return f"{now.replace('ok', 'answers', 1)}; put aside at {_moment(record)}: {record['failure']}"
    if "overruns" in record:
        return f"{now}; last run at {_moment(record)}, {record['overruns']} overruns"
    return now


def _moment(note: Note) -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(note["at"]))
