"""What Hypothesis draws: a part, a cell and a few moves. The first of every choice is the plainest."""

from dataclasses import dataclass

from hypothesis import strategies as st

from chargerhil.faults.needs import unmet_needs
from chargerhil.faults.subject import Subject

MOST_MOVES = 6
_RANDOM_PARTS = 1000

LEVELS = ("half", "full", "low", "below_recharge", "nearly_full", "flat")
SUPPLIES: dict[str, dict[str, str | int]] = {
    "unplug": {"vin": "0V"},
    "plug": {"vin": "5V", "source_resistance": 0},
    "thin cable": {"vin": "5V", "source_resistance": "$thin_cable"},
    "low supply": {"vin": "2.8V", "source_resistance": 0},
}
# What each needs of the product, and its inputs. One trouble replaces another.
TROUBLES: dict[str, tuple[str, dict[str, str]]] = {
    "mend": ("", {}),
    "no cell": ("modelled_chip watching", {"battery": "absent"}),
    "hot": ("thermistor", {"cell_temp": "$hot"}),
    "cold": ("thermistor", {"cell_temp": "$cold"}),
    "shorted cell": ("modelled_chip", {"battery": "shorted"}),
    "reversed cell": ("modelled_chip reversal_protection", {"battery": "reversed"}),
    "open thermistor": ("thermistor", {"ntc": "open"}),
    "shorted thermistor": ("thermistor", {"ntc": "shorted"}),
    "open set resistor": ("modelled_chip", {"r_set": "open"}),
    "open fb": ("modelled_chip fb", {"fb": "open"}),
    "load": ("", {"load": "$endless_load"}),
    "hot chip": ("modelled_chip", {"ambient": "80C"}),
}
EVENTS = ("replug", "bounce", "bursts", "fill", "relax", "drain", "idle")


@dataclass(frozen=True)
class Plan:
    """`supply` and `trouble` stand from the start."""

    corner: str
    level: str
    is_worn: bool
    is_near_wrap: bool
    supply: str
    trouble: str
    moves: tuple[str, ...]

    def __post_init__(self) -> None:
        if self.is_near_wrap:  # firmware that boots into a charge would take it to be weeks old
            object.__setattr__(self, "supply", "unplug")
            object.__setattr__(self, "trouble", "mend")


def plans(subject: Subject) -> st.SearchStrategy[Plan]:
    """Plans that this product can take."""
    lacks = unmet_needs(subject)
    troubles = st.sampled_from(
        [name for name, (needs, _) in TROUBLES.items() if not any(map(lacks.get, needs.split()))]
    )
    supplies = st.sampled_from(
        [name for name in SUPPLIES if name != "thin cable" or not lacks["modelled_chip"]]
    )
    events = st.sampled_from(
        [name for name in EVENTS if name not in ("bounce", "bursts") or not lacks["watching"]]
    )
    return st.builds(
        Plan,
        corner=st.sampled_from(["typ", "min", "max"]) | st.integers(1, _RANDOM_PARTS).map("part-{}".format),
        level=st.sampled_from(("half", "full", *LEVELS)),  # most moves need one of these two
        is_worn=st.booleans(),
        is_near_wrap=st.just(False) if lacks["uptime"] else st.booleans(),
        supply=st.sampled_from(["plug", "plug", "unplug"]),
        trouble=st.just("mend") | troubles,
        moves=st.lists(supplies | events | troubles, max_size=MOST_MOVES).map(tuple),
    )
