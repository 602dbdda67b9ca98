// The console: bytes leave at the baud rate, and a sketch waits once the buffer is full.
namespace hil {
namespace {

constexpr Ns SHORTEST_LINE = 250 * US;  // keeps the fastest ports under the bench's flood limit
constexpr Ns GAP = 20 * MS;

// A loop that prints the same few lines over and over would take the bench hours to read. Once it has done so for
// a while, whole rounds of them are left out. The sketch's own time is not changed.
constexpr int LONGEST_ROUND = 8;
constexpr Ns THINNED_AFTER = 2 * SECOND, THINNED_PERIOD = 200 * MS;

struct Console {
    std::string line, pending, held;  // the line so far, what is unsent of it, and this round's earlier lines
    Ns written = 0, empty_at = 0, sent = 0, line_ended = 0;
    std::string recent[LONGEST_ROUND];
    Ns differed[LONGEST_ROUND] = {};  // when a line was last unlike the one 1, 2, ... before it
    unsigned lines = 0, held_lines = 0;
};

// How many lines make up a round, or 0 if they have not been repeating.
unsigned round_length(Console &console) {
    unsigned length = 0;
    bool is_slow = now() > std::exchange(console.line_ended, now()) + 5 * GAP;
    for (unsigned back = LONGEST_ROUND; back; back--) {
        Ns &differed = console.differed[back - 1];
        if (is_slow || console.recent[(console.lines - back) % LONGEST_ROUND] != console.line) differed = now();
        if (now() >= differed + THINNED_AFTER) length = back;
    }
    console.recent[console.lines++ % LONGEST_ROUND] = console.line;
    return length;
}

void end_line(Console &console) {
    unsigned length = round_length(console) * (console.pending.size() == console.line.size());
    console.held += console.pending, console.pending.clear();
    if (!length || (++console.held_lines >= length && now() >= console.sent + THINNED_PERIOD)) flush_console();
    else if (console.held_lines >= length) console.held.clear(), console.held_lines = 0;
    console.line.clear();
}

}  // namespace

void flush_console() {
    Console &console = the<Console>();
    if (console.pending.empty() && console.held.empty()) return;
    request_at(console.written, "print", hex(console.held + console.pending));
    console.pending.clear(), console.held.clear(), console.held_lines = 0, console.sent = now();
    stale();
}

void console_write(const uint8_t *bytes, size_t size, uint32_t baud) {
    Console &console = the<Console>();
    Ns byte_ns = 10 * SECOND / std::clamp<uint32_t>(baud, 50, 1000000), buffer_ns = board.tx_buffer_bytes * byte_ns;
    start();
    if (now() > console.written + GAP) flush_console();
    for (size_t i = 0; i < size; i++) {
        if (console.empty_at > now() + buffer_ns) spend(console.empty_at - buffer_ns - now());
        if (console.pending.size() > 255) flush_console();
        console.pending += (char)bytes[i];
        if (console.line.size() < 512) console.line += (char)bytes[i];
        console.written = now();
        console.empty_at = std::max(console.empty_at, now()) + byte_ns;
        if (bytes[i] == '\n' && byte_ns < SHORTEST_LINE / 3) console.empty_at += SHORTEST_LINE;
        if (bytes[i] == '\n') end_line(console);
    }
    spend(2 * US);
}

void console_drain() {
    if (the<Console>().empty_at > now()) spend(the<Console>().empty_at - now());
}

}  // namespace hil

int hil_puts(const char *text, const char *ending) {
    std::string all = std::string(text) + ending;
    hil::console_write((const uint8_t *)all.data(), all.size(), 115200);
    return (int)all.size();
}
