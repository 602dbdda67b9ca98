// The ESP32 core, versions 2 and 3 together, and the calls of ESP-IDF that sketches make.
#pragma once
#include "esp.h"
#include "libraries/FreeRTOS.h"

#define ESP_IDF_VERSION_VAL(major, minor, patch) ((major) << 16 | (minor) << 8 | (patch))
#define ESP_IDF_VERSION ESP_IDF_VERSION_VAL(ESP_IDF_VERSION_MAJOR, 1, 0)
#define ESP_ARDUINO_VERSION_VAL ESP_IDF_VERSION_VAL
#define ESP_ARDUINO_VERSION ESP_IDF_VERSION_VAL(ESP_ARDUINO_VERSION_MAJOR, 0, 0)
#define DRAM_ATTR
#define RTC_IRAM_ATTR
#define RTC_RODATA_ATTR
#define RTC_DATA_ATTR HIL_KEPT_IN_SLEEP
#define RTC_SLOW_ATTR HIL_KEPT_IN_SLEEP
#define RTC_FAST_ATTR HIL_KEPT_IN_SLEEP
#define RTC_NOINIT_ATTR HIL_KEPT_IN_RESET
#define ANALOG 0xC0
#define PULLUP 4
#define PULLDOWN 8
#define USBSerial Serial
#define Serial0 Serial
#define ps_malloc malloc
#define ps_calloc calloc
#define log_printf printf
#define SET_LOOP_TASK_STACK_SIZE(bytes) static_assert(true, "")
inline HardwareSerial Serial2(2);

typedef int esp_err_t;
#define ESP_OK 0
#define ESP_FAIL -1
#define ESP_ERROR_CHECK(result) ((int)(result) == ESP_OK ? void() : hil::crash("ESP_ERROR_CHECK failed", __FILE__, __LINE__))
inline const char *esp_err_to_name(int error) { return error ? "ESP_FAIL" : "ESP_OK"; }

#define HIL_LOG(level, letter, format, ...) \
    (CORE_DEBUG_LEVEL >= level ? (void)printf("[%6u][" letter "][%s:%u] %s(): %s\r\n", millis(), hil::file_name(__FILE__), __LINE__, \
                                              __func__, hil::format_of(format, ##__VA_ARGS__)) : void())
#define log_e(...) HIL_LOG(1, "E", __VA_ARGS__)
#define log_w(...) HIL_LOG(2, "W", __VA_ARGS__)
#define log_i(...) HIL_LOG(3, "I", __VA_ARGS__)
#define log_d(...) HIL_LOG(4, "D", __VA_ARGS__)
#define log_v(...) HIL_LOG(5, "V", __VA_ARGS__)
#define log_n(...) HIL_LOG(0, "E", __VA_ARGS__)
#define ESP_LOGE(tag, ...) log_e(__VA_ARGS__)
#define ESP_LOGW(tag, ...) log_w(__VA_ARGS__)
#define ESP_LOGI(tag, ...) log_i(__VA_ARGS__)
#define ESP_LOGD(tag, ...) log_d(__VA_ARGS__)
#define ESP_LOGV(tag, ...) log_v(__VA_ARGS__)

namespace hil {
template <class... A> std::string format_of(const char *text, A... values) { return format(text, {Arg(values)...}); }
inline const char *file_name(const char *path) { return strrchr(path, '/') ? strrchr(path, '/') + 1 : path; }
inline uint32_t cpu_mhz = F_CPU / 1000000;
}  // namespace hil

#include "esp32_adc.h"
#include "esp32_pins.h"
#include "esp32_sleep.h"
#include "esp32_timers.h"

inline bool setCpuFrequencyMhz(uint32_t mhz) { return hil::cpu_mhz = mhz; }
inline uint32_t getCpuFrequencyMhz() { return hil::cpu_mhz; }
inline uint32_t esp_random() { return hil::noise(); }
inline float temperatureRead() { return 45; }

struct EspClass : hil::Esp {
    void deepSleep(uint64_t duration_us) { esp_deep_sleep(duration_us); }
    uint64_t getEfuseMac() { return 0x563412c40a24; }
};
inline EspClass ESP;
