// The console: bytes leave at the baud rate, and a sketch waits once the buffer is full.
namespace hil {
namespace {

constexpr Ns SHORTEST_LINE = 250 * US;  // keeps the fastest ports under the bench's flood limit
struct Console { std::string pending; Ns written = 0, empty_at = 0; };

}  // namespace

void flush_console() {
    Console &console = the<Console>();
    if (console.pending.empty()) return;
    request_at(console.written, "print", hex(console.pending));
    console.pending.clear();
    stale();
}

void console_write(const uint8_t *bytes, size_t size, uint32_t baud) {
    Console &console = the<Console>();
    Ns byte_ns = 10 * SECOND / std::clamp<uint32_t>(baud, 50, 1000000), buffer_ns = board.tx_buffer_bytes * byte_ns;
    start();
    for (size_t i = 0; i < size; i++) {
        if (console.empty_at > now() + buffer_ns) spend(console.empty_at - buffer_ns - now());
        if (now() > console.written + 20 * MS || console.pending.size() > 255) flush_console();
        console.pending += (char)bytes[i];
        console.written = now();
        console.empty_at = std::max(console.empty_at, now()) + byte_ns;
        if (bytes[i] == '\n' && byte_ns < SHORTEST_LINE / 3) console.empty_at += SHORTEST_LINE;
        if (bytes[i] == '\n') flush_console();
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
