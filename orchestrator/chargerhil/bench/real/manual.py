"""Hold a board's outputs at chosen levels, and read its inputs."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from statistics import fmean
from typing import Any

from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchError
from chargerhil.files.bench import AMP_CHANNELS
from chargerhil.files.board import Board
from chargerhil.files.quantities import AMP, VOLT, Unit
from chargerhil.link.session import WAIT_SLICE_S, Session

Trims = dict[str, list[float]]

_SETTLE_MS = 50  # BAT's capacitors take this long to drain
_MOST_READS = 2000


def unit_of(channel: str) -> Unit:
    """What a DAC or ADC channel is in."""
    return AMP if channel in AMP_CHANNELS else VOLT


def ask(session: Session, what: str, **arguments: Any) -> dict[str, Any]:
    """One request to the board's `manual` module."""
    return session.request("manual", what=what, **arguments)


@contextmanager
def stopping(session: Session) -> Iterator[None]:
    """Switch off however the block ends. The first cause is the one that is raised."""
    try:
        yield
    except BaseException:
        with suppress(BenchError):
            session.stop()
        raise
    session.stop()


class ManualControl:
    """The board guards these levels as it does a run's. A fault is raised as BenchError."""

    def __init__(self, session: Session, board: Board) -> None:
        self._session, self._board = session, board
        self.dac_values: dict[str, float] = {}  # what each DAC's code stands for
        self.inputs: dict[str, bool] = {}

    def set(self, levels: Mapping[str, float], pulled: Sequence[str] = ()) -> None:
        """Switch on. Other channels go to 0, and status pins that are not `pulled` are released."""
        ask(self._session, "set", levels=dict(levels), pulled=list(pulled))

    def measure(self, count: int = 2, is_fine: bool = False) -> dict[str, float]:
        """Let things settle, then give the mean of `count` conversions on each ADC channel.

        The slow channel `sleep` is measured only if `is_fine`.
        """
        settled_tick = ask(self._session, "read")["tick"] + _SETTLE_MS // self._board.tick_ms + 1
        seen: dict[str, dict[int, float]] = {
            name: {} for name in self._board.adcs if is_fine or name != "sleep"
        }
        for _ in range(_MOST_READS):
            self.idle()
            state = ask(self._session, "read")
            for name, values in seen.items():
                value, since_tick = state["adcs"][name]
                if since_tick >= settled_tick:
                    values[since_tick] = value
            if state["tick"] >= settled_tick and all(len(values) >= count for values in seen.values()):
                self.dac_values, self.inputs = state["dacs"], state["inputs"]
                return {name: fmean(values.values()) for name, values in seen.items()}
        raise BenchError("the board's ADCs give no readings; lengthen `tick` in the bench file")

    def idle(self) -> None:
        """Wait a moment. Call this often: the board switches off after 1 s of silence."""
        self._session.pump(WAIT_SLICE_S)


@contextmanager
def manual_control(
    bench: RealBench, trimmed: bool = True, held_back: Mapping[str, float] | None = None
) -> Iterator[ManualControl]:
    """The outputs are off until `set`, and again afterwards. Till `set`, the DACs hold `held_back`."""
    session, description = bench.open_session()
    board = description.board
    with stopping(session):
        ask(session, "start", trimmed=trimmed, limits=asdict(board.limits), held_back=dict(held_back or {}))
        yield ManualControl(session, board)
