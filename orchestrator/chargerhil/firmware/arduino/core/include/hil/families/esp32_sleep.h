// The ESP32's sleep, its wake sources, its resets and its task watchdog.
#pragma once

enum esp_sleep_source_t {
    ESP_SLEEP_WAKEUP_UNDEFINED, ESP_SLEEP_WAKEUP_ALL, ESP_SLEEP_WAKEUP_EXT0, ESP_SLEEP_WAKEUP_EXT1, ESP_SLEEP_WAKEUP_TIMER,
    ESP_SLEEP_WAKEUP_TOUCHPAD, ESP_SLEEP_WAKEUP_ULP, ESP_SLEEP_WAKEUP_GPIO, ESP_SLEEP_WAKEUP_UART
};
typedef esp_sleep_source_t esp_sleep_wakeup_cause_t;
enum esp_reset_reason_t {
    ESP_RST_UNKNOWN, ESP_RST_POWERON, ESP_RST_EXT, ESP_RST_SW, ESP_RST_PANIC, ESP_RST_INT_WDT, ESP_RST_TASK_WDT, ESP_RST_WDT,
    ESP_RST_DEEPSLEEP, ESP_RST_BROWNOUT, ESP_RST_SDIO
};
enum esp_sleep_ext1_wakeup_mode_t { ESP_EXT1_WAKEUP_ALL_LOW, ESP_EXT1_WAKEUP_ANY_HIGH, ESP_EXT1_WAKEUP_ANY_LOW };
enum esp_deepsleep_gpio_wake_up_mode_t { ESP_GPIO_WAKEUP_GPIO_LOW, ESP_GPIO_WAKEUP_GPIO_HIGH };
enum RESET_REASON { NO_MEAN, POWERON_RESET, DEEPSLEEP_RESET = 5, SW_CPU_RESET = 12 };

namespace hil {
inline Ns wake_after = NEVER, task_watchdog = 5 * SECOND;
inline Task *watched_tasks[32];
inline Ns rtc_watchdog = 9 * SECOND;
inline bool feeds_after_loop;
inline esp_sleep_source_t pin_sources[64];
inline int light_wake = -1;  // the Cause that ended the latest light sleep

inline esp_err_t wake_on_pins(uint64_t pins, esp_sleep_source_t source, bool level, bool all = false) {
    for (int pin = 0; pin < 64; pin++)
        if (pins >> pin & 1) pin_sources[pin] = source, wake_on(pin, level ? WHILE_HIGH : WHILE_LOW, all);
    return ESP_OK;
}
}  // namespace hil

inline esp_err_t esp_sleep_enable_timer_wakeup(uint64_t duration_us) { return hil::wake_after = hil::from_us(duration_us), ESP_OK; }
inline esp_err_t esp_sleep_enable_ext0_wakeup(int pin, int level) { return hil::wake_on_pins(1ull << (pin & 63), ESP_SLEEP_WAKEUP_EXT0, level); }
inline esp_err_t esp_sleep_enable_ext1_wakeup(uint64_t pins, int mode) {
    return hil::wake_on_pins(pins, ESP_SLEEP_WAKEUP_EXT1, mode == ESP_EXT1_WAKEUP_ANY_HIGH, mode == ESP_EXT1_WAKEUP_ALL_LOW);
}
#define esp_sleep_enable_ext1_wakeup_io esp_sleep_enable_ext1_wakeup
inline esp_err_t esp_deep_sleep_enable_gpio_wakeup(uint64_t pins, int level) { return hil::wake_on_pins(pins, ESP_SLEEP_WAKEUP_GPIO, level); }
inline esp_err_t gpio_wakeup_enable(int pin, int type) { return esp_deep_sleep_enable_gpio_wakeup(1ull << (pin & 63), type == GPIO_INTR_HIGH_LEVEL); }
inline esp_err_t gpio_wakeup_disable(int pin) { return hil::wake_on(pin, hil::NO_TRIGGER), ESP_OK; }
inline esp_err_t esp_sleep_enable_gpio_wakeup() { return ESP_OK; }
inline esp_err_t esp_sleep_disable_wakeup_source(int source) {
    if (source == ESP_SLEEP_WAKEUP_ALL || source == ESP_SLEEP_WAKEUP_TIMER) hil::wake_after = hil::NEVER;
    for (int pin = 0; pin < 64; pin++)
        if (source == ESP_SLEEP_WAKEUP_ALL || source == hil::pin_sources[pin]) gpio_wakeup_disable(pin);
    return ESP_OK;
}

[[noreturn]] inline void esp_deep_sleep_start() {
    hil::keep("rtc.sources", std::string((char *)hil::pin_sources, sizeof hil::pin_sources));
    hil::deep_sleep(hil::wake_after);
}
[[noreturn]] inline void esp_deep_sleep(uint64_t duration_us) { esp_sleep_enable_timer_wakeup(duration_us), esp_deep_sleep_start(); }
inline esp_err_t esp_light_sleep_start() { return hil::light_wake = hil::nap(hil::LIGHT, hil::wake_after, false), ESP_OK; }

inline esp_sleep_source_t esp_sleep_get_wakeup_cause() {
    int cause = hil::light_wake < 0 ? hil::boot_cause() : hil::light_wake;
    if (cause != hil::PIN_WAKE) return cause == hil::TIMER_WAKE ? ESP_SLEEP_WAKEUP_TIMER : ESP_SLEEP_WAKEUP_UNDEFINED;
    auto *sources = hil::light_wake < 0 ? (esp_sleep_source_t *)hil::recall("rtc.sources")->data() : hil::pin_sources;
    return sources[hil::wake_pin() & 63];
}
inline uint64_t esp_sleep_get_gpio_wakeup_status() { return hil::wake_pin() < 0 ? 0 : 1ull << hil::wake_pin(); }
#define esp_sleep_get_ext1_wakeup_status esp_sleep_get_gpio_wakeup_status

[[noreturn]] inline void esp_restart() { hil::restart(); }
inline esp_reset_reason_t esp_reset_reason() {
    const esp_reset_reason_t reasons[] = {ESP_RST_POWERON, ESP_RST_SW, ESP_RST_TASK_WDT, ESP_RST_DEEPSLEEP, ESP_RST_DEEPSLEEP};
    return reasons[hil::boot_cause()];
}
inline RESET_REASON rtc_get_reset_reason(int) {
    return hil::boot_cause() == hil::POWER_ON ? POWERON_RESET : hil::boot_cause() >= hil::TIMER_WAKE ? DEEPSLEEP_RESET : SW_CPU_RESET;
}

[[noreturn]] inline void esp_system_abort(const char *why) { hil::crash(hil::lasting(std::string("esp_system_abort: ") + why)); }

struct esp_task_wdt_config_t { uint32_t timeout_ms, idle_core_mask; bool trigger_panic; };
inline esp_err_t esp_task_wdt_init(double timeout_s, bool panics) {
    hil::task_watchdog = panics ? hil::Ns(timeout_s * hil::SECOND) : 0;
    for (hil::Task *task : hil::watched_tasks)
        if (task) hil::set_watchdog(hil::task_watchdog, false, task);
    return ESP_OK;
}
inline esp_err_t esp_task_wdt_init(const esp_task_wdt_config_t *config) { return esp_task_wdt_init(config->timeout_ms / 1e3, config->trigger_panic); }
#define esp_task_wdt_reconfigure esp_task_wdt_init
inline esp_err_t esp_task_wdt_delete(void *handle) {
    std::replace(hil::watched_tasks, std::end(hil::watched_tasks), hil::task(handle), (hil::Task *)nullptr);
    return hil::set_watchdog(0, false, hil::task(handle)), ESP_OK;
}
inline esp_err_t esp_task_wdt_add(void *handle) {
    esp_task_wdt_delete(handle);
    *std::find(hil::watched_tasks, std::end(hil::watched_tasks) - 1, nullptr) = hil::task(handle);
    return hil::set_watchdog(hil::task_watchdog, false, hil::task(handle)), ESP_OK;
}
inline esp_err_t esp_task_wdt_deinit() {
    for (hil::Task *task : hil::watched_tasks)
        if (task) esp_task_wdt_delete(task);
    return ESP_OK;
}
inline esp_err_t esp_task_wdt_reset() { return hil::feed_watchdog(hil::current_task()), ESP_OK; }
inline void enableLoopWDT() { hil::feeds_after_loop = true, esp_task_wdt_add(hil::main_task()); }
inline void disableLoopWDT() { hil::feeds_after_loop = false, esp_task_wdt_delete(hil::main_task()); }
inline void feedLoopWDT() { esp_task_wdt_reset(); }

// The RTC watchdog restarts the chip at the end of its first stage.
enum rtc_wdt_stage_t { RTC_WDT_STAGE0, RTC_WDT_STAGE1, RTC_WDT_STAGE2, RTC_WDT_STAGE3 };
namespace hil {
inline bool rtc_watchdog_runs;
inline void start_rtc_watchdog(bool runs) { set_watchdog((rtc_watchdog_runs = runs) ? rtc_watchdog : 0, true, &rtc_watchdog); }
}  // namespace hil
inline void rtc_wdt_enable() { hil::start_rtc_watchdog(true); }
inline void rtc_wdt_disable() { hil::start_rtc_watchdog(false); }
inline void rtc_wdt_feed() { hil::feed_watchdog(&hil::rtc_watchdog); }
inline esp_err_t rtc_wdt_set_stage(int, int) { return ESP_OK; }
inline esp_err_t rtc_wdt_set_length_of_reset_signal(int, int) { return ESP_OK; }
inline esp_err_t rtc_wdt_set_time(int stage, uint32_t timeout_ms) {
    if (stage == RTC_WDT_STAGE0) hil::rtc_watchdog = timeout_ms * hil::MS, hil::start_rtc_watchdog(hil::rtc_watchdog_runs);
    return ESP_OK;
}
