// A SAMD's calendar clock, its alarm, and standby.
#pragma once

namespace hil {
struct RtcClock {
    static constexpr int64_t Y2K_S = 946684800;
    int64_t set_s = Y2K_S;
    struct tm alarm = {};
    int match = 0, timer = 0;
    void (*handler)() = nullptr;

    int64_t seconds() { return set_s + int64_t(rtc_time() / SECOND); }
    static struct tm parts(time_t seconds) { return *gmtime(&seconds); }
    static int64_t from_parts(const struct tm &time) {
        int year = time.tm_year + 1900 - (time.tm_mon < 2), day = (153 * ((time.tm_mon + 10) % 12) + 2) / 5 + time.tm_mday - 1;
        return (year * 365LL + year / 4 - year / 100 + year / 400 + day - 719468) * 86400 + time.tm_hour * 3600 + time.tm_min * 60 + time.tm_sec;
    }
    Ns until_alarm() {
        if (!match) return NEVER;
        int64_t period_s = match == 1 ? 60 : match == 2 ? 3600 : 86400, now_s = seconds();
        int64_t at_s = now_s + 1 + ((alarm.tm_hour * 3600 + alarm.tm_min * 60 + alarm.tm_sec - now_s - 1) % period_s + period_s) % period_s;
        for (int days = 0; days < 400; days++, at_s += period_s) {
            struct tm time = parts(at_s);
            if ((match < 4 || time.tm_mday == alarm.tm_mday) && (match < 5 || time.tm_mon == alarm.tm_mon) && (match < 6 || time.tm_year == alarm.tm_year))
                return (at_s - now_s) * SECOND - rtc_time() % SECOND;
        }
        return NEVER;
    }
    void arm() {
        stop_timer(timer);
        if (until_alarm() < NEVER) timer = start_timer(until_alarm(), 0, [this] { arm(), handler ? handler() : void(); });
    }
    void standby() { nap(STANDBY, until_alarm(), true); }
};
inline RtcClock rtc_clock;
}  // namespace hil

class RTCZero {
    hil::RtcClock &clock = hil::rtc_clock;
    struct tm now() { return hil::touch(), clock.parts(clock.seconds()); }

  public:
    enum Alarm_Match { MATCH_OFF, MATCH_SS, MATCH_MMSS, MATCH_HHMMSS, MATCH_DHHMMSS, MATCH_MMDDHHMMSS, MATCH_YYMMDDHHMMSS };
    void begin(bool = false) {}
    bool isConfigured() { return true; }
    void standbyMode() { clock.standby(); }
    void enableAlarm(Alarm_Match match) { clock.match = match, clock.arm(); }
    void disableAlarm() { enableAlarm(MATCH_OFF); }
    void attachInterrupt(void (*handler)()) { clock.handler = handler; }
    void detachInterrupt() { clock.handler = nullptr; }
    uint32_t getEpoch() { return hil::touch(), (uint32_t)clock.seconds(); }
    uint32_t getY2kEpoch() { return getEpoch() - clock.Y2K_S; }
    void setEpoch(uint32_t seconds) { clock.set_s += std::max<int64_t>(seconds, clock.Y2K_S) - clock.seconds(), clock.arm(); }
    void setY2kEpoch(uint32_t seconds) { setEpoch(seconds + clock.Y2K_S); }
    void setAlarmEpoch(uint32_t seconds) { clock.alarm = clock.parts(seconds), clock.arm(); }
#define HIL_PART(name, field, zero) \
    uint8_t get##name() { return now().field - zero; } \
    uint8_t getAlarm##name() { return clock.alarm.field - zero; } \
    void set##name(int value) { struct tm time = now(); time.field = value + zero, setEpoch(clock.from_parts(time)); } \
    void setAlarm##name(int value) { clock.alarm.field = value + zero, clock.arm(); }
    HIL_PART(Seconds, tm_sec, 0) HIL_PART(Minutes, tm_min, 0) HIL_PART(Hours, tm_hour, 0)
    HIL_PART(Day, tm_mday, 0) HIL_PART(Month, tm_mon, -1) HIL_PART(Year, tm_year, 100)
#undef HIL_PART
    void setTime(int hours, int minutes, int seconds) { setSeconds(seconds), setMinutes(minutes), setHours(hours); }
    void setDate(int day, int month, int year) { setDay(1), setYear(year), setMonth(month), setDay(day); }
    void setAlarmTime(int hours, int minutes, int seconds) { setAlarmSeconds(seconds), setAlarmMinutes(minutes), setAlarmHours(hours); }
    void setAlarmDate(int day, int month, int year) { setAlarmDay(day), setAlarmMonth(month), setAlarmYear(year); }
};
