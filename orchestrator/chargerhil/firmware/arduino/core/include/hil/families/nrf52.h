// Adafruit's nRF52 core, and the calls in which Arduino's Mbed core differs.
#pragma once
#include "cortex.h"
#include "libraries/FreeRTOS.h"

// Each is its full scale in millivolts, or 0 for the supply.
#ifdef ARDUINO_ARCH_MBED
enum eAnalogReference { AR_VDD = 0, AR_DEFAULT = 0, AR_INTERNAL = 600, AR_INTERNAL1V2 = 1200, AR_INTERNAL2V4 = 2400 };
#else
enum eAnalogReference {
    AR_DEFAULT = 3600, AR_INTERNAL = 3600, AR_INTERNAL_3_0 = 3000, AR_INTERNAL_2_4 = 2400, AR_INTERNAL_1_8 = 1800,
    AR_INTERNAL_1_2 = 1200, AR_VDD4 = 0
};
#endif
#define INPUT_PULLUP_SENSE 32
#define INPUT_PULLDOWN_SENSE 33
#define OUTPUT_S0S1 OUTPUT
#define OUTPUT_H0H1 OUTPUT
#define OUTPUT_S0D1 OUTPUT_OPEN_DRAIN
#define ISR_DEFERRED 0
#define ms2tick pdMS_TO_TICKS
#define rtos_malloc malloc
#define rtos_free free
#define arrcount(array) (sizeof(array) / sizeof(array[0]))
#define LOG_LV1(...) void()
#define LOG_LV2(...) void()
enum { TASK_PRIO_LOWEST, TASK_PRIO_LOW, TASK_PRIO_NORMAL, TASK_PRIO_HIGH, TASK_PRIO_HIGHEST };

namespace hil {
inline int reference = AR_DEFAULT;
inline int convert(double volts) { return convert(volts, reference ? reference / 1e3 : reference_volts(), 14); }
inline int read_analog(int pin) { return convert(read_volts(pin)); }
}  // namespace hil

inline void analogReference(int reference) { hil::reference = reference; }
inline uint32_t analogReadVDD() { return hil::touch(), hil::convert(hil::rail_volts()); }
inline void analogOversampling(int) {}
inline void analogSampleTime(int) {}
inline void analogCalibrateOffset() {}
inline float readCPUTemperature() { return 25; }
inline void digitalToggle(int pin) { digitalWrite(pin, !digitalRead(pin)); }
inline void ledOn(int pin) { digitalWrite(pin, LED_STATE_ON); }
inline void ledOff(int pin) { digitalWrite(pin, !LED_STATE_ON); }

inline void waitForEvent() { __WFE(); }
inline uint32_t sd_app_evt_wait() { return __WFE(), 0; }
[[noreturn]] inline uint32_t sd_power_system_off() { hil::deep_sleep(hil::NEVER, true); }
#define sd_nvic_SystemReset NVIC_SystemReset
inline void systemOff(int pin, int level) {
    hil::set_pin(pin, false, level ? hil::PULL_DOWN : hil::PULL_UP);
    hil::wake_on(pin, level ? hil::WHILE_HIGH : hil::WHILE_LOW), sd_power_system_off();
}
inline void suspendLoop() { hil::suspend_task(hil::main_task(), true); }
inline void resumeLoop() { hil::suspend_task(hil::main_task(), false); }

enum { POWER_USBREGSTATUS_VBUSDETECT_Msk = 1, POWER_SYSTEMOFF_SYSTEMOFF_Enter = 1 };
inline uint32_t sd_power_usbregstatus_get(uint32_t *to) { return *to = hil::has_vin() * 3, 0; }

namespace hil {
// The registers that switch off, sense USB and run the watchdog. The others are inert.
struct NrfPower : Inert {
    constexpr NrfPower() : Inert(Part{"NRF_POWER"}) {}
    struct { void operator=(int on) { on ? sd_power_system_off() : 0; } } SYSTEMOFF;
    struct { operator uint32_t() const { return touch(), has_vin() * 3; } } USBREGSTATUS;
};
inline uint32_t watchdog_ticks = UINT32_MAX;
struct NrfWatchdog : Inert {
    constexpr NrfWatchdog() : Inert(Part{"NRF_WDT"}) {}
    uint32_t &CRV = watchdog_ticks;
    struct { void operator=(int) { set_watchdog((watchdog_ticks + Ns(1)) * SECOND / 32768, true); } } TASKS_START;
    struct { void operator=(uint32_t) { feed_watchdog(); } } RR[8];
};
inline NrfPower nrf_power;
inline NrfWatchdog nrf_watchdog;
}  // namespace hil
#define NRF_POWER (&hil::nrf_power)
#define NRF_WDT (&hil::nrf_watchdog)

struct SchedulerRTOS {
    template <class... A> bool startLoop(void (*body)(), const A &...) {
        return hil::start_task([=] { for (;; hil::yield()) body(); }, 1);
    }
};
inline SchedulerRTOS Scheduler;

class SoftwareTimer {
    TimerHandle_t handle = nullptr;

  public:
    void begin(uint32_t period_ms, void (*callback)(TimerHandle_t), void *id = nullptr, bool repeats = true) {
        handle = xTimerCreate("", pdMS_TO_TICKS(period_ms), repeats, id, callback);
    }
    TimerHandle_t getHandle() { return handle; }
    bool start() { return xTimerStart(handle, 0); }
    bool reset() { return start(); }
    bool stop() { return xTimerStop(handle, 0); }
    bool setPeriod(uint32_t period_ms) { return xTimerChangePeriod(handle, pdMS_TO_TICKS(period_ms), 0); }
};
