// The ESP32's hardware timers, and esp_timer.
#pragma once

struct hw_timer_t {
    double hz;
    std::function<void()> handler;
    uint64_t alarm = 0;
    hil::Ns zero = hil::now();
    bool repeats = false, is_armed = false;
    int timer = 0;

    void arm(bool armed) {
        hil::stop_timer(timer);
        hil::Ns period = hil::Ns(alarm * 1e9 / hz), due = std::max(zero + period, hil::now());
        if ((is_armed = armed)) timer = hil::start_timer(due - hil::now(), repeats ? period : 0, [this] { handler ? handler() : void(); });
    }
};
inline hw_timer_t *timerBegin(uint32_t hz) { return new hw_timer_t{(double)hz}; }
inline hw_timer_t *timerBegin(int, uint32_t divider, bool) { return new hw_timer_t{80e6 / divider}; }
inline void timerAttachInterrupt(hw_timer_t *timer, void (*handler)(), bool = true) { timer->handler = handler; }
inline void timerDetachInterrupt(hw_timer_t *timer) { timer->handler = nullptr; }
inline void timerAlarmWrite(hw_timer_t *timer, uint64_t alarm, bool repeats) { timer->alarm = alarm, timer->repeats = repeats, timer->arm(timer->is_armed); }
inline void timerAlarmEnable(hw_timer_t *timer) { timer->arm(true); }
inline void timerAlarmDisable(hw_timer_t *timer) { timer->arm(false); }
inline void timerAlarm(hw_timer_t *timer, uint64_t alarm, bool repeats, uint64_t) { timerAlarmWrite(timer, alarm, repeats), timer->arm(true); }
inline void timerWrite(hw_timer_t *timer, uint64_t count) { timer->zero = hil::now() - hil::Ns(count * 1e9 / timer->hz), timer->arm(timer->is_armed); }
inline uint64_t timerRead(hw_timer_t *timer) { return hil::read_clock(), uint64_t((hil::now() - timer->zero) * timer->hz / 1e9); }
inline void timerRestart(hw_timer_t *timer) { timerWrite(timer, 0); }
inline void timerStart(hw_timer_t *timer) { timer->is_armed = timer->alarm, timerRestart(timer); }
#define timerStop timerAlarmDisable
#define timerEnd timerAlarmDisable

enum esp_timer_dispatch_t { ESP_TIMER_TASK, ESP_TIMER_ISR };
struct esp_timer_create_args_t { void (*callback)(void *); void *arg; int dispatch_method; const char *name; bool skip_unhandled_events; };
typedef struct esp_timer { std::function<void()> callback; int timer; } *esp_timer_handle_t;
inline int64_t esp_timer_get_time() { return hil::read_clock() / hil::US; }
inline esp_err_t esp_timer_create(const esp_timer_create_args_t *config, esp_timer_handle_t *to) {
    return *to = new esp_timer{[config = *config] { config.callback(config.arg); }, 0}, ESP_OK;
}
inline esp_err_t esp_timer_start_once(esp_timer *timer, uint64_t us) { return timer->timer = hil::start_timer(us * hil::US, 0, timer->callback), ESP_OK; }
inline esp_err_t esp_timer_start_periodic(esp_timer *timer, uint64_t us) {
    return timer->timer = hil::start_timer(us * hil::US, us * hil::US, timer->callback), ESP_OK;
}
inline esp_err_t esp_timer_stop(esp_timer *timer) { return hil::stop_timer(timer->timer), ESP_OK; }
#define esp_timer_delete esp_timer_stop
