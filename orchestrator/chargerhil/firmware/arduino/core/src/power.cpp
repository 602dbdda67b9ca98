// Sleep, resets, the watchdog, and the memory that outlasts them.
namespace hil {
namespace {

using Memory = std::map<std::string, std::string>;
struct WakePin { Trigger trigger; bool with_all_others; };
using WakePins = std::map<int, WakePin>;

struct Watchdog { Ns timeout, fed; bool counts_in_sleep; };
using Watchdogs = std::map<const void *, Watchdog>;
Ns first_due = NEVER;
Cause started_by = POWER_ON;
int woken_by = -1;
int64_t epoch_us;

Ns due_among_watchdogs(bool in_sleep) {
    Ns due = NEVER;
    for (auto &[_, each] : the<Watchdogs>())
        if (each.timeout && (each.counts_in_sleep || !in_sleep)) due = std::min(due, each.fed + each.timeout);
    return due;
}

// The pin that ends a sleep now, or -1. `levels` holds what each was, and is brought up to date.
int waking_pin(std::vector<Sense> &levels) {
    int found = -1, of_all = -1;
    bool all_are_met = true;
    for (Sense &each : levels) {
        bool level = sense(each.kind, each.pin), changed = each.level != ANY_LEVEL && level != each.level;
        each.level = level;
        auto [trigger, with_all_others] = the<WakePins>()[each.pin];
        bool is_met = trigger == (level ? WHILE_HIGH : WHILE_LOW) ||
                      (changed && (trigger == ON_CHANGE || trigger == (level ? ON_RISE : ON_FALL)));
        if (with_all_others) all_are_met &= is_met, of_all = each.pin;
        else if (is_met) found = each.pin;
    }
    return found < 0 && all_are_met ? of_all : found;
}

Cause sleep_until(const char *state, Ns duration, bool interrupts_wake, bool clock_stops) {
    settle_shown(true);
    request("state", state), stale();
    Ns until = duration >= NEVER ? NEVER : now() + duration;
    std::vector<Sense> levels;
    for (auto &each : the<WakePins>()) levels.push_back(level_of(each.first));
    for (unsigned served = interrupts_served();;) {
        if (interrupts_wake) poll_interrupts();
        if ((woken_by = waking_pin(levels)) >= 0 || served != interrupts_served()) return PIN_WAKE;
        if (now() >= until) return TIMER_WAKE;
        std::vector<Sense> watched = interrupts_wake ? interrupt_levels() : std::vector<Sense>();
        watched.insert(watched.end(), levels.begin(), levels.end());
        Ns before = now();
        skip_to(await_change(std::min(until, due_among_watchdogs(true)), watched), clock_stops);
        for (auto &[_, each] : the<Watchdogs>()) each.fed += each.counts_in_sleep ? 0 : now() - before;
        first_due = due_among_watchdogs(false);
        check_watchdog();
    }
}

[[noreturn]] void start_again(Cause cause, const char *verb, const char *words) {
    for (bool in_reset : {false, true})
        keep(in_reset ? "rtc.raw" : "rtc.data", std::string(kept_memory(in_reset).first, kept_memory(in_reset).second));
    keep_holds();
    keep("rtc.start", std::string{(char)cause, (char)woken_by} + std::string((char *)&epoch_us, sizeof epoch_us));
    last_request(verb, words);
    _Exit(START_AGAIN);
}

}  // namespace

Cause boot_cause() { return start(), started_by; }
int wake_pin() { return start(), woken_by; }
void forget_wake_pins() { the<WakePins>().clear(); }

void wake_on(int pin, Trigger trigger, bool with_all_others) {
    if (trigger == NO_TRIGGER) the<WakePins>().erase(pin);
    else if (pin >= 0 && pin < PIN_COUNT) the<WakePins>()[pin] = {trigger, with_all_others};
}

Cause nap(Nap depth, Ns duration, bool interrupts_wake) {
    Cause cause = sleep_until(depth == LIGHT ? "light_sleep" : "deep_sleep", duration, interrupts_wake, depth == STANDBY);
    request("state", "awake"), stale();
    spend(50 * US);
    return cause;
}

void deep_sleep(Ns duration, bool pins_stay) {
    the<Watchdogs>().clear(), first_due = NEVER;
    if (!pins_stay) release_unheld_pins();
    start_again(sleep_until("deep_sleep", duration, false, false), "wake", "");
}

void restart(Cause cause) {
    settle_shown();
    start_again(cause, "restart", cause == WATCHDOG ? "watchdog" : "reset call");
}

void set_watchdog(Ns timeout, bool counts_in_sleep, const void *owner) {
    the<Watchdogs>()[owner] = {timeout, now(), counts_in_sleep};
    first_due = due_among_watchdogs(false);
}

void feed_watchdog(const void *owner) {
    the<Watchdogs>()[owner].fed = now();
    first_due = due_among_watchdogs(false);
    touch();
}

Ns watchdog_due() { return first_due; }

void check_watchdog() {
    if (now() >= watchdog_due()) restart(WATCHDOG);
}

std::string *recall(const std::string &key) {
    start();
    auto found = the<Memory>().find(key);
    return found == the<Memory>().end() ? nullptr : &found->second;
}

void keep(const std::string &key, const std::string &bytes) {
    std::string *before = recall(key);
    if (before && *before == bytes) return;
    the<Memory>()[key] = bytes;
    request("keep", hex(key) + " " + hex(bytes));
}

void forget(const std::string &key_prefix, bool whole_key) {
    start();
    for (auto each = the<Memory>().begin(); each != the<Memory>().end();) {
        bool goes = whole_key ? each->first == key_prefix : each->first.rfind(key_prefix, 0) == 0;
        if (goes) request("keep", hex(each->first));
        each = goes ? the<Memory>().erase(each) : std::next(each);
    }
}

// RTC variables get their first values again at every start but a wake.
void restore_memory() {
    if (std::string *saved = recall("rtc.start")) {
        started_by = (Cause)(*saved)[0], woken_by = (signed char)(*saved)[1];
        memcpy(&epoch_us, saved->data() + 2, sizeof epoch_us);
    }
    if (started_by >= TIMER_WAKE) recall("rtc.data")->copy(kept_memory(false).first, std::string::npos);
    if (started_by != POWER_ON) recall("rtc.raw")->copy(kept_memory(true).first, std::string::npos);
}

}  // namespace hil

int hil_gettimeofday(struct timeval *to, void *) {
    hil::read_clock();
    int64_t us = hil::epoch_us + (int64_t)(hil::rtc_time() / hil::US);
    to->tv_sec = us / 1000000, to->tv_usec = us % 1000000;
    return 0;
}

int hil_settimeofday(const struct timeval *to, const void *) {
    if (to) hil::epoch_us = to->tv_sec * 1000000LL + to->tv_usec - (int64_t)(hil::rtc_time() / hil::US);
    return 0;
}

time_t hil_time(time_t *to) {
    struct timeval value;
    hil_gettimeofday(&value, nullptr);
    return to ? *to = value.tv_sec : value.tv_sec;
}

void hil_exit(int) {
    hil::allow_interrupts(false);
    for (;;) hil::halt();
}
