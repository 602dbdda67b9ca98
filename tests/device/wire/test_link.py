"""The board's parser and its handling of commands, against anything."""

from hypothesis import given, settings
from hypothesis import strategies as st

from chargerhil.link.frames import command_frame, pack_numbers
from chargerhil.link.session import Session
from chargerhil_device.wire import frames as wire
from chargerhil_device.wire.link import Receiver, new_command
from tests.support.simulated_board import SimulatedBoard, UsbStream

FUZZ = settings(derandomize=True, database=None, deadline=None, max_examples=150)

commands = st.builds(
    command_frame, st.integers(1, 6), st.integers(1, 0xFFFF), st.integers(0, 4095), st.binary(max_size=80)
)
# A frame that lacks only its last byte could be completed by chance.
halves = st.builds(lambda frame, size: frame[:size], commands, st.integers(1, 100))
junk = st.lists(st.binary(max_size=120) | st.just(wire.COMMAND_SYNC_BYTES) | halves, max_size=3).map(b"".join)
numbers = st.integers(-2, 8) | st.floats(width=32)
payloads = st.lists(numbers, max_size=20).map(pack_numbers) | st.binary(max_size=79).map(
    lambda text: text + b"\n"
)


def received(data, piece):
    stream, frame, found = UsbStream(), new_command(), []
    receiver = Receiver(stream)
    for start in range(0, len(data), piece):
        stream.from_host += data[start : start + piece]
        waiting = None
        while waiting != (waiting := len(stream.from_host)):
            if receiver.read(frame):
                found.append(bytes(frame))
    return found


@FUZZ
@given(st.lists(st.tuples(junk, commands), max_size=5), st.integers(1, 300))
def test_every_whole_frame_is_found_among_junk_in_any_pieces(pairs, piece):
    assert received(b"".join(noise + frame for noise, frame in pairs), piece) == [frame for _, frame in pairs]


@FUZZ
@given(commands, st.integers(0, 103), st.integers(1, 255))
def test_a_frame_with_a_wrong_byte_is_dropped(frame, index, mask):
    damaged = bytearray(frame)
    damaged[index] ^= mask
    assert received(bytes(damaged) + frame, 64) == [frame]


@settings(FUZZ, max_examples=80)
@given(st.lists(st.tuples(st.integers(0, 7) | numbers, st.just(9) | numbers, numbers, payloads), max_size=12))
def test_well_framed_nonsense_switches_nothing_on_and_the_next_host_is_served(frames):
    board = SimulatedBoard()
    board.write(command_frame(wire.HELLO, 9, 0) + b"".join(command_frame(*frame) for frame in frames))
    board.run_for(0.02)
    assert not board.was_on and board.outputs_on() == []
    assert Session(board).open().platform == "simulated"


def test_an_endless_request_is_refused():
    board = SimulatedBoard()
    board.write(command_frame(wire.HELLO, 9, 0))
    board.write(b"".join(command_frame(wire.REQUEST, 9, number, b"x" * 80) for number in range(104)))
    board.run_for(0.1)
    assert b"request is too l" in board.read(0)  # as much as its first frame holds
