"""What a hardware call costs in virtual time, for firmware whose instructions are not simulated.

A loop that never sleeps must let time pass, and in few calls, so the cost grows in a long spin.
Callers count clock reads since the last sleep, and other calls since the last sleep or clock read:
a burst of samples inside a polling loop then keeps its true length.
"""

_CALL_NS = 20_000  # about what a method call takes on a Pico
_BURST_CALLS = 256
_GROWTH_NS = 4_000
_SPIN_NS = 1_000_000


def call_cost_ns(calls_in_a_row: int) -> int:
    """The time that the latest of these calls takes."""
    if calls_in_a_row < _BURST_CALLS:
        return _CALL_NS
    cost_ns = _CALL_NS + (calls_in_a_row - _BURST_CALLS) * _GROWTH_NS
    return cost_ns if cost_ns < _SPIN_NS else _SPIN_NS


def print_cost_ns(size_bytes: int) -> int:
    """The time that a console write takes. It never grows, so that a flood stays a flood."""
    return _CALL_NS + size_bytes * 1_000
