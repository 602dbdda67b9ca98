// What ESP32 and ESP8266 share.
#pragma once

#define IRAM_ATTR
#define ICACHE_RAM_ATTR
#define ICACHE_FLASH_ATTR
#define ICACHE_RODATA_ATTR
#define ARDUINO_ISR_ATTR
#define BIT(place) (1U << (place))
#define BIT64(place) (1ULL << (place))
#define sei() interrupts()
#define cli() noInterrupts()
#define ets_printf printf
#define ets_delay_us delayMicroseconds

inline void attachInterruptArg(int pin, void (*handler)(void *), void *argument, int mode) {
    attachInterrupt(pin, [=] { handler(argument); }, mode);
}

// A time server answers at once, and it is always noon on 1 January 2025 when it is first asked.
template <class... A> void configTime(const A &...) {
    const timeval noon = {1735732800, 0};
    hil::note_inert("configTime");
    if (HIL_CONNECTED && hil_time(nullptr) < noon.tv_sec) hil_settimeofday(&noon, nullptr);
}
#define configTzTime configTime

inline bool getLocalTime(struct tm *to, uint32_t timeout_ms = 5000) {
    time_t now = hil_time(nullptr);
    *to = *gmtime(&now);
    return to->tm_year > 2016 - 1900 || (delay(timeout_ms), false);
}

namespace hil {
struct Esp : Inert {
    constexpr Esp() : Inert(Part{"ESP"}) {}
    [[noreturn]] void restart() { hil::restart(); }
    uint32_t getFreeHeap() { return 40000; }
    uint32_t getCpuFreqMHz() { return F_CPU / 1000000; }
    uint32_t getCycleCount() { return uint32_t(read_clock() / US * getCpuFreqMHz()); }
};
}  // namespace hil
