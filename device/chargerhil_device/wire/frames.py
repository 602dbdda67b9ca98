"""The wire format. docs/protocol.md describes it; both ends import it."""

from struct import pack

PROTOCOL = 1
SEQUENCE_SPAN = 4096
SILENCE_MS = 1000

# Host to board: 25 floats and a CRC-32. Floats, so that the board can use a frame in place as a row.
COMMAND_WORDS = 26
COMMAND_BYTES = 4 * COMMAND_WORDS
COMMAND_SYNC = -1234.5
COMMAND_SYNC_BYTES = pack("<f", COMMAND_SYNC)
VERSION, KIND, SESSION, SEQUENCE, ARGUMENTS = range(1, 6)
COMMAND_TEXT_BYTES = 80
CRC_RESIDUE = 0x2144DF1C  # the CRC of any good frame. It is under 2^30, so checking it allocates nothing
HELLO, POLL, STOP, REQUEST, ROW, GO = range(1, 7)
GO_SPLIT = 1 << 16  # a tick travels as two floats, which hold 22 bits each

# Board to host: 23 halfwords and their Adler sums, because computing a CRC-32 would allocate.
REPORT_WORDS = 25
REPORT_BYTES = 2 * REPORT_WORDS
REPORT_SYNC = 0x5AC3
REPORT_HEADER = "<HBBHH"  # sync, protocol, kind, session, sequence
REPORT_TEXT_BYTES = 38
ADLER_MODULUS = 65521
STATUS, BUSY, SAMPLE, TEXT = range(1, 5)
# tick, status word, watched pins, rows applied; vbat, ichg, soc, vprog, vtemp, measured load, measured vbat
SAMPLE_FORMAT = REPORT_HEADER + "IHHH7f"
# The sequence field counts the reports sent; then the next command expected, and the last poll heard.
STATUS_FORMAT = REPORT_HEADER + "HH"
TEXT_FORMAT = REPORT_HEADER + "38s"

ROW_SLOTS = 64
REPORT_SLOTS = 256
