// The ESP8266 core.
#pragma once
#include "esp.h"

#define ADC_MODE(mode) static_assert(true, "")
#define RF_MODE(mode) static_assert(true, "")
#define INPUT_PULLDOWN_16 INPUT_PULLDOWN
#define WAKEUP_PULLUP INPUT_PULLUP
#define PWMRANGE 1023
typedef uint8_t uint8, u8;
typedef uint16_t uint16, u16;
typedef uint32_t uint32, u32;
typedef uint64_t uint64;
typedef int8_t sint8;
typedef int16_t sint16;
typedef int32_t sint32;

enum RFMode { RF_DEFAULT, RF_CAL, RF_NO_CAL, RF_DISABLED = 4 };
#define WAKE_RF_DEFAULT RF_DEFAULT
#define WAKE_RFCAL RF_CAL
#define WAKE_NO_RFCAL RF_NO_CAL
#define WAKE_RF_DISABLED RF_DISABLED
enum rst_reason {
    REASON_DEFAULT_RST, REASON_WDT_RST, REASON_EXCEPTION_RST, REASON_SOFT_WDT_RST, REASON_SOFT_RESTART,
    REASON_DEEP_SLEEP_AWAKE, REASON_EXT_SYS_RST
};
struct rst_info { uint32_t reason, exccause; };

namespace hil {
inline int read_analog(int pin) {
    if (pin != 0 && pin != 17) return read_pin(pin) * 1023;
    return std::min(1024, counts(read_volts(17), 2 * HIL_A0_RANGE_V, 11));
}

inline bool rtc_blocks(uint32_t block, void *data, size_t size, bool writes) {
    std::string *kept = recall("rtc.user"), memory = kept ? *kept : std::string(512, '\xa5');
    if (block * 4 + size > memory.size()) return false;
    if (writes) keep("rtc.user", memory.replace(block * 4, size, (const char *)data, size));
    else memory.copy((char *)data, size, block * 4);
    return true;
}
}  // namespace hil

inline rst_info *system_get_rst_info() {
    static rst_info info;
    const rst_reason reasons[] = {REASON_DEFAULT_RST, REASON_SOFT_RESTART, REASON_SOFT_WDT_RST, REASON_DEEP_SLEEP_AWAKE, REASON_DEEP_SLEEP_AWAKE};
    return info.reason = reasons[hil::boot_cause()], &info;
}
inline void system_deep_sleep(uint64_t duration_us) { hil::deep_sleep(duration_us ? hil::from_us(duration_us) : hil::NEVER); }
inline bool system_rtc_mem_read(int block, void *to, size_t size) { return hil::rtc_blocks(block - 64, to, size, false); }
inline bool system_rtc_mem_write(int block, const void *data, size_t size) { return hil::rtc_blocks(block - 64, (void *)data, size, true); }
inline uint16_t system_adc_read() { return analogRead(0); }
inline uint32_t system_get_time() { return micros(); }
inline uint64_t micros64() { return hil::read_clock() / hil::US; }
inline void optimistic_yield(uint32_t) { yield(); }
inline void wdt_reset() { yield(); }
inline void analogWriteRange(int top) { hil::pwm_top = std::max(top, 1); }
inline void analogWriteFreq(uint32_t hz) { hil::pwm_hz = hz; }

struct EspClass : hil::Esp {
    [[noreturn]] void reset() { restart(); }
    void deepSleep(uint64_t duration_us, int = 0) { system_deep_sleep(duration_us); }
    void deepSleepInstant(uint64_t duration_us, int = 0) { system_deep_sleep(duration_us); }
    uint64_t deepSleepMax() { return 12'000'000'000; }
    uint16_t getVcc() { return hil::touch(), uint16_t(hil::rail_volts() * 1000); }
    uint32_t getChipId() { return 0x123456; }
    void wdtFeed() { yield(); }
    void wdtEnable(uint32_t = 0) {}
    void wdtDisable() {}
    rst_info *getResetInfoPtr() { return system_get_rst_info(); }
    String getResetReason() {
        const char *reasons[] = {"Power On", "Software/System restart", "Software Watchdog", "Deep-Sleep Wake", "Deep-Sleep Wake"};
        return reasons[hil::boot_cause()];
    }
    bool rtcUserMemoryRead(uint32_t block, void *to, size_t size) { return hil::rtc_blocks(block, to, size, false); }
    bool rtcUserMemoryWrite(uint32_t block, const void *data, size_t size) { return hil::rtc_blocks(block, (void *)data, size, true); }
};
inline EspClass ESP;
