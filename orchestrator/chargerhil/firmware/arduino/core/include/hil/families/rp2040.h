// The RP2040 core, and the calls of the Pico SDK that sketches make.
#pragma once
#include "cortex.h"

#define OUTPUT_2MA OUTPUT
#define OUTPUT_4MA OUTPUT
#define OUTPUT_8MA OUTPUT
#define OUTPUT_12MA OUTPUT
#define GPIO_OUT 1
#define GPIO_IN 0
#define __not_in_flash_func(name) name
#define __time_critical_func(name) name
#define __wfi __WFI
inline HardwareSerial Serial2(2);

namespace hil {
inline int adc_input;
inline int read_analog(int pin) {
    double volts = read_volts(pin >= 0 && pin < 4 ? pin + 26 : pin);
    return convert(volts, reference_volts(), 12);
}
}  // namespace hil

inline void analogWriteRange(int top) { hil::pwm_top = std::max(top, 1); }
inline void analogWriteFreq(uint32_t hz) { hil::pwm_hz = hz; }
inline float analogReadTemp(float = 3.3f) { return 27; }

// These are templates so that a sketch's own function of the same name comes first.
#define HIL_SDK template <class = void>
HIL_SDK void adc_init() {}
HIL_SDK void adc_gpio_init(int pin) { hil::set_pin(pin, false); }
HIL_SDK void adc_select_input(int input) { hil::adc_input = input; }
HIL_SDK uint16_t adc_read() {
    double volts = hil::adc_input > 3 ? 0.706 : hil::read_volts(26 + hil::adc_input);
    return hil::counts(volts, hil::reference_volts(), 12);
}
HIL_SDK void gpio_init(int pin) { hil::set_pin(pin, false, hil::pull_of(pin)), hil::write_pin(pin, false); }
HIL_SDK void gpio_set_dir(int pin, bool out) { hil::set_pin(pin, out, hil::pull_of(pin)); }
HIL_SDK void gpio_put(int pin, bool level) { hil::write_pin(pin, level); }
HIL_SDK bool gpio_get(int pin) { return hil::read_pin(pin); }
HIL_SDK void gpio_pull_up(int pin) { hil::set_pull(pin, hil::PULL_UP); }
HIL_SDK void gpio_pull_down(int pin) { hil::set_pull(pin, hil::PULL_DOWN); }
HIL_SDK void gpio_disable_pulls(int pin) { hil::set_pull(pin, hil::NO_PULL); }
HIL_SDK bool cyw43_arch_gpio_get(int pin) { return gpio_get(64 + pin); }
HIL_SDK void cyw43_arch_gpio_put(int pin, bool level) { gpio_set_dir(64 + pin, true), gpio_put(64 + pin, level); }
HIL_SDK void sleep_ms(uint32_t duration_ms) { delay(duration_ms); }
HIL_SDK void sleep_us(uint64_t duration_us) { hil::pause(hil::from_us(duration_us)); }
HIL_SDK uint64_t time_us_64() { return hil::read_clock() / hil::US; }
HIL_SDK uint32_t time_us_32() { return micros(); }
typedef uint64_t absolute_time_t;
HIL_SDK absolute_time_t get_absolute_time() { return time_us_64(); }
HIL_SDK uint32_t to_ms_since_boot(absolute_time_t time) { return uint32_t(time / 1000); }
HIL_SDK void watchdog_enable(uint32_t timeout_ms, bool) { hil::set_watchdog(std::clamp(timeout_ms, 1u, 8388u) * hil::MS); }
HIL_SDK void watchdog_update() { hil::feed_watchdog(); }
HIL_SDK void watchdog_reboot(uint32_t, uint32_t, uint32_t) { hil::restart(); }
HIL_SDK bool watchdog_caused_reboot() { return hil::boot_cause() != hil::POWER_ON; }

struct RP2040 : hil::Inert {
    constexpr RP2040() : Inert(hil::Part{"rp2040"}) {}
    void reboot() { hil::restart(); }
    void restart() { hil::restart(); }
    void wdt_begin(uint32_t timeout_ms) { watchdog_enable(timeout_ms, true); }
    void wdt_reset() { watchdog_update(); }
    uint32_t f_cpu() { return F_CPU; }
};
inline RP2040 rp2040;
