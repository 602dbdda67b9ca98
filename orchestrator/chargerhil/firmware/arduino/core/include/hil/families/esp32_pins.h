// The ESP32's GPIO driver and its LED PWM.
#pragma once

typedef int gpio_num_t, gpio_mode_t, gpio_pull_mode_t, gpio_int_type_t, gpio_pullup_t, gpio_pulldown_t;
enum { GPIO_NUM_NC = -1, HIL_TEN(GPIO_NUM_), HIL_TEN(GPIO_NUM_1), HIL_TEN(GPIO_NUM_2), HIL_TEN(GPIO_NUM_3), HIL_TEN(GPIO_NUM_4), GPIO_NUM_MAX };
enum { GPIO_MODE_DISABLE, GPIO_MODE_INPUT, GPIO_MODE_OUTPUT, GPIO_MODE_INPUT_OUTPUT, GPIO_MODE_OUTPUT_OD = 6, GPIO_MODE_INPUT_OUTPUT_OD };
enum { RTC_GPIO_MODE_INPUT_ONLY, RTC_GPIO_MODE_OUTPUT_ONLY, RTC_GPIO_MODE_INPUT_OUTPUT, RTC_GPIO_MODE_DISABLED };
enum { GPIO_PULLUP_ONLY, GPIO_PULLDOWN_ONLY, GPIO_PULLUP_PULLDOWN, GPIO_FLOATING };
enum { GPIO_PULLUP_DISABLE, GPIO_PULLUP_ENABLE };
enum { GPIO_PULLDOWN_DISABLE, GPIO_PULLDOWN_ENABLE };
enum { GPIO_INTR_DISABLE, GPIO_INTR_POSEDGE, GPIO_INTR_NEGEDGE, GPIO_INTR_ANYEDGE, GPIO_INTR_LOW_LEVEL, GPIO_INTR_HIGH_LEVEL };
struct gpio_config_t { uint64_t pin_bit_mask; int mode, pull_up_en, pull_down_en, intr_type; };

inline esp_err_t gpio_set_direction(int pin, int mode) { return hil::set_pin(pin, mode & 2, hil::pull_of(pin), mode & 4), ESP_OK; }
inline esp_err_t gpio_set_level(int pin, int level) { return hil::write_pin(pin, level), ESP_OK; }
inline int gpio_get_level(int pin) { return hil::read_pin(pin); }
inline esp_err_t gpio_pullup_en(int pin) { return hil::set_pull(pin, hil::PULL_UP), ESP_OK; }
inline esp_err_t gpio_pulldown_en(int pin) { return hil::set_pull(pin, hil::PULL_DOWN), ESP_OK; }
inline esp_err_t gpio_pullup_dis(int pin) { return hil::drop_pull(pin, hil::PULL_UP), ESP_OK; }
inline esp_err_t gpio_pulldown_dis(int pin) { return hil::drop_pull(pin, hil::PULL_DOWN), ESP_OK; }
inline esp_err_t gpio_set_pull_mode(int pin, int mode) {
    return hil::set_pull(pin, mode == GPIO_PULLUP_ONLY ? hil::PULL_UP : mode == GPIO_PULLDOWN_ONLY ? hil::PULL_DOWN : hil::NO_PULL), ESP_OK;
}
inline esp_err_t gpio_reset_pin(int pin) { return hil::set_pin(pin, false, hil::PULL_UP), ESP_OK; }
inline esp_err_t gpio_hold_en(int pin) { return hil::hold_pin(pin, true), ESP_OK; }
inline esp_err_t gpio_hold_dis(int pin) { return hil::hold_pin(pin, false), ESP_OK; }
inline void gpio_deep_sleep_hold_en() {}
inline void gpio_deep_sleep_hold_dis() {}
inline esp_err_t gpio_config(const gpio_config_t *config) {
    hil::Pull pull = config->pull_up_en ? hil::PULL_UP : config->pull_down_en ? hil::PULL_DOWN : hil::NO_PULL;
    for (int pin = 0; pin < 64; pin++)
        if (config->pin_bit_mask >> pin & 1) hil::set_pin(pin, config->mode & 2, pull, config->mode & 4);
    return ESP_OK;
}
inline esp_err_t rtc_gpio_set_direction(int pin, int mode) { return gpio_set_direction(pin, mode + 1); }
inline esp_err_t rtc_gpio_isolate(int pin) { return hil::set_pin(pin, false), ESP_OK; }
#define rtc_gpio_set_level gpio_set_level
#define rtc_gpio_get_level gpio_get_level
#define rtc_gpio_pullup_en gpio_pullup_en
#define rtc_gpio_pullup_dis gpio_pullup_dis
#define rtc_gpio_pulldown_en gpio_pulldown_en
#define rtc_gpio_pulldown_dis gpio_pulldown_dis
#define rtc_gpio_hold_en gpio_hold_en
#define rtc_gpio_hold_dis gpio_hold_dis

namespace hil {
struct Ledc { double hz = 1000; int bits = 8; uint32_t duty; uint64_t pins; };
inline Ledc ledc_channels[16], ledc_pins[64];

// Version 3 of the core names a pin where version 2 names a channel.
inline Ledc &ledc(int target) { return ledc_pins[target & 63].pins ? ledc_pins[target & 63] : ledc_channels[target & 15]; }
}  // namespace hil

inline bool ledcWrite(int target, uint32_t duty) {
    hil::Ledc &ledc = hil::ledc(target);
    uint32_t steps = 1u << ledc.bits;
    ledc.duty = duty;
    for (int pin = 0; pin < 64; pin++)
        if (ledc.pins >> pin & 1) hil::write_pwm(pin, duty + 1 == steps && steps > 2 ? 1 : (double)duty / steps, ledc.hz);
    return true;
}
inline uint32_t ledcChangeFrequency(int target, double hz, int bits) { return hil::ledc(target).bits = bits & 31, uint32_t(hil::ledc(target).hz = hz); }
inline uint32_t ledcSetup(int channel, double hz, int bits) { return ledcChangeFrequency(channel, hz, bits); }
inline void ledcAttachPin(int pin, int channel) {
    if (pin >= 0 && pin < 64) hil::ledc(channel).pins |= 1ull << pin, ledcWrite(channel, hil::ledc(channel).duty);
}
inline bool ledcAttach(int pin, double hz, int bits) {
    return pin >= 0 && pin < 64 && (hil::ledc_pins[pin] = {hz, bits & 31, 0, 1ull << pin}, ledcWrite(pin, 0));
}
inline bool ledcAttachChannel(int pin, double hz, int bits, int channel) {
    return ledcSetup(channel, hz, bits), ledcAttachPin(pin, channel), ledcAttach(pin, hz, bits);
}
inline bool ledcWriteChannel(int channel, uint32_t duty) { return ledcWrite(channel, duty); }
inline bool ledcDetach(int pin) {
    for (hil::Ledc &channel : hil::ledc_channels) channel.pins &= ~(1ull << (pin & 63));
    return hil::ledc_pins[pin & 63].pins = 0, hil::write_pin(pin, false), true;
}
#define ledcDetachPin ledcDetach
inline uint32_t ledcRead(int target) { return hil::ledc(target).duty; }
inline uint32_t ledcWriteTone(int target, double hz) {
    if (hz) ledcChangeFrequency(target, hz, 10);
    return ledcWrite(target, hz ? 511 : 0), (uint32_t)hz;
}
inline void analogWriteResolution(int, int bits) { analogWriteResolution(bits); }
inline void analogWriteFrequency(int first, int hz = 0) { hil::pwm_hz = hz ? hz : first; }

inline void rgbLedWrite(int pin, uint8_t red, uint8_t green, uint8_t blue) {
    hil::Colour colour = {red, green, blue};
    hil::show_pixels(pin, &colour, 1, 255);
}
#define neopixelWrite rgbLedWrite
#define RGB_BRIGHTNESS 64
