// The watchdog, and sleep that it ends.
#pragma once

class WatchdogType {
    static int period_ms(int most_ms) {
#ifdef ARDUINO_ARCH_SAMD  // powers of two of a 1024 Hz clock
        int ticks = 16384;
        while (most_ms > 0 && ticks > 8 && ticks * 1000 / 1024 > most_ms) ticks /= 2;
        return ticks * 1000 / 1024;
#else
        return most_ms > 0 ? most_ms : 8000;
#endif
    }

  public:
    int enable(int most_ms = 0, bool = false) { return hil::set_watchdog(period_ms(most_ms) * hil::MS), period_ms(most_ms); }
    void reset() { hil::feed_watchdog(); }
    void disable() { hil::set_watchdog(0); }
    uint8_t resetCause() { return hil::boot_cause() == hil::WATCHDOG ? 0x20 : hil::boot_cause() == hil::SOFTWARE ? 0x40 : 0x01; }
    int sleep(int most_ms = 0) {
#ifdef ARDUINO_ARCH_SAMD
        disable(), hil::nap(hil::STANDBY, period_ms(most_ms) * hil::MS, true);
#else
        hil::nap(hil::LIGHT, period_ms(most_ms) * hil::MS, false);
#endif
        return period_ms(most_ms);
    }
};
inline WatchdogType Watchdog;
