// What the compiled part of the core offers to the headers. Times are nanoseconds since this boot.
#pragma once

class __FlashStringHelper;

namespace hil {

using Ns = uint64_t;
constexpr Ns US = 1000, MS = 1000 * US, SECOND = 1000 * MS, NEVER = UINT64_MAX / 4;
constexpr int PIN_COUNT = 256;
inline Ns from_us(uint64_t us) { return us < NEVER / US ? us * US : NEVER; }

// A sketch's constructors may call in before main(), so state is constant-initialised or made on first use.
template <class T, int = 0> T &the() {
    static T *one = new T();
    return *one;
}

struct InertMark {};

// Filled in by the build, from boards.yaml.
struct Board {
    Ns adc_ns, busy_limit_ns;  // how long a sketch may go without yielding, if there is a limit
    int tx_buffer_bytes;
    bool is_strict;
};
extern const Board board;

// A number, a text, or neither: an argument whose type does not matter.
struct Arg {
    enum Kind { NONE, OTHER, WHOLE, REAL, TEXT } kind = NONE;
    int64_t whole = 0;
    double real = 0;
    const char *text = nullptr;
    bool is_bool = false;

    Arg() = default;
    Arg(const char *value) : kind(value ? TEXT : OTHER), text(value) {}
    Arg(char *value) : Arg((const char *)value) {}
    Arg(const __FlashStringHelper *value) : Arg((const char *)value) {}
    Arg(std::initializer_list<Arg>) : kind(OTHER) {}
    template <class T> Arg(const T &value) : kind(OTHER) { take(value, 0); }

    template <class T> auto take(const T &value, int) -> decltype((void)(const char *)value.c_str()) {
        kind = std::is_base_of_v<InertMark, T> ? OTHER : TEXT, text = value.c_str();
    }
    template <class T> void take(const T &value, long) {
        if constexpr (std::is_floating_point_v<T>) kind = REAL, real = value;
        else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>)
            kind = WHOLE, is_bool = std::is_same_v<std::remove_cv_t<T>, bool>, real = (double)(whole = (int64_t)value);
    }
    std::string str() const;
};
using Args = std::initializer_list<Arg>;

// Time and tasks: scheduler.cpp
Ns now();
Ns uptime();    // what millis() counts
Ns rtc_time();  // since power came
Ns read_clock();
void spend(Ns duration);
void touch(Ns duration = US);  // the cost of a call, which grows in a loop that never sleeps
void pause(Ns duration);
bool wait_for(const void *signal, Ns until, const std::function<bool()> &is_met);
void signal(const void *signal);
void yield();
bool halt();
bool forever();
void allow_interrupts(bool allowed);
int start_timer(Ns delay, Ns period, std::function<void()> callback);
void stop_timer(int &timer);

struct Task;
Task *start_task(std::function<void()> body, int priority);
Task *current_task();
Task *main_task();
void let_higher_run();
void end_task(Task *task);
void suspend_task(Task *task, bool suspended);
struct Notice { uint32_t value; bool is_pending; };
Notice &notice(Task *task);

// Pins: pins.cpp
enum Pull { NO_PULL, PULL_UP, PULL_DOWN };
enum Trigger { NO_TRIGGER, ON_RISE, ON_FALL, ON_CHANGE, WHILE_LOW, WHILE_HIGH };
void set_pin(int pin, bool is_output, Pull pull = NO_PULL, bool open_drain = false);
void set_pull(int pin, Pull pull);
void drop_pull(int pin, Pull pull);
Pull pull_of(int pin);
bool is_output(int pin);
void write_pin(int pin, bool level);
bool read_pin(int pin);
double read_volts(int pin);
void write_pwm(int pin, double duty, double frequency_hz);
void write_tone(int pin, double frequency_hz, Ns duration);
void hold_pin(int pin, bool held);
void on_pin(int pin, Trigger trigger, std::function<void()> handler);
double rail_volts();
double reference_volts();
bool has_vin();
int counts(double volts, double full_scale_v, int bits);

// Sleep, resets and memory: power.cpp
enum Cause { POWER_ON, SOFTWARE, WATCHDOG, TIMER_WAKE, PIN_WAKE };
enum Nap { LIGHT, STANDBY };  // STANDBY draws like deep sleep and stops millis(), but keeps the memory
Cause boot_cause();
int wake_pin();
void wake_on(int pin, Trigger trigger, bool with_all_others = false);
void forget_wake_pins();
Cause nap(Nap depth, Ns duration, bool interrupts_wake);
[[noreturn]] void deep_sleep(Ns duration, bool pins_stay = false);
[[noreturn]] void restart(Cause cause = SOFTWARE);
// Each owner has a watchdog of its own. A timeout of 0 stops it.
void set_watchdog(Ns timeout, bool counts_in_sleep = false, const void *owner = nullptr);
void feed_watchdog(const void *owner = nullptr);
std::string *recall(const std::string &key);  // keys that start with "rtc" last only while there is power
void keep(const std::string &key, const std::string &bytes);
void forget(const std::string &key_prefix, bool whole_key);

// What the firmware shows: shown.cpp
struct Colour { uint8_t red, green, blue; };
void note_inert(const char *name);
void call_inert(const char *part, const char *method, Args arguments);
void refuse_if_vital(const char *part, const char *method);
void answer_inert(const char *part);
Colour from_hue(double turns, int saturation, int value);
void show_pixels(int pin, const Colour *pixels, int count, int brightness);
bool watch(const char *name, Arg (*read)());
const char *lasting(const std::string &text);
template <class T> Arg variable(const T &value) {
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) return (std::remove_cv_t<T>)value;
    else if constexpr (std::is_convertible_v<const T &, const char *>) return (const char *)value;
    else return value.c_str();
}
template <class T> auto stand_in(T answer) { return [=](const auto &...) { return touch(), answer; }; }

// The console: console.cpp
void console_write(const uint8_t *bytes, size_t size, uint32_t baud);
void console_drain();
std::string &console_input();

// faults.cpp
[[noreturn]] void crash(const char *cause, const char *file = nullptr, unsigned line = 0);
[[noreturn]] void lacks(const std::string &what);

// text.cpp: in a format, `%ld` takes 32 bits.
std::string format(const char *format, va_list arguments);
std::string format(const char *format, Args arguments);
std::string digits(uint64_t value, int base, bool upper);
std::string decimals(double value, int places);
int copy_text(char *to, size_t room, const std::string &text);
uint32_t noise();

}  // namespace hil
