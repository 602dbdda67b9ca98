// Sleep on a SAMD. In standby millis() stands still, and the memory stays.
#pragma once
#include "RTCZero.h"

#define RTC_ALARM_WAKEUP 0xFF

class ArduinoLowPowerClass {
    void (*on_alarm)() = nullptr;
    void rest(hil::Nap depth, uint32_t duration_ms) {
        if (hil::nap(depth, duration_ms * hil::MS, true) == hil::TIMER_WAKE && on_alarm) on_alarm();
    }

  public:
    void idle() { __WFI(); }
    void idle(uint32_t duration_ms) { rest(hil::LIGHT, duration_ms); }
    void sleep() { hil::rtc_clock.standby(); }
    void sleep(uint32_t duration_ms) { rest(hil::STANDBY, std::max(duration_ms / 1000, 1u) * 1000); }  // its alarm counts seconds
    void deepSleep() { sleep(); }
    void deepSleep(uint32_t duration_ms) { sleep(duration_ms); }
    void attachInterruptWakeup(int pin, void (*handler)(), int mode) {
        if (pin == RTC_ALARM_WAKEUP) on_alarm = handler;
        else attachInterrupt(pin, [=] { handler ? handler() : void(); }, mode);
    }
};
inline ArduinoLowPowerClass LowPower;
