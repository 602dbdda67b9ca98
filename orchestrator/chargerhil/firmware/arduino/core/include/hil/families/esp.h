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
template <class... A> void configTime(const A &...) { hil::note_inert("configTime"); }
template <class... A> void configTzTime(const A &...) { hil::note_inert("configTime"); }

// With no time server the clock starts in 1970, and the real call would wait for one in vain.
inline bool getLocalTime(struct tm *to, uint32_t = 5000) {
    time_t now = hil_time(nullptr);
    return *to = *gmtime(&now), true;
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
