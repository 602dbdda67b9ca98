// Pins, PWM and pin interrupts.
namespace hil {
namespace {

constexpr double SLOW_PWM_HZ = 50;
constexpr int FIRST_MADE_UP_PIN = 200;  // inert.py gives the constants that it makes up values from here
constexpr unsigned UNWIRED_CHANGES_SENT = 200;

struct Pin {
    bool is_output, is_open_drain, level, is_held;
    Pull pull;
    char driven;  // what the bench was last told, or 0
    unsigned changes;
    double duty, frequency_hz;
    int rise_timer, fall_timer, tone_timer;
};
Pin pins[PIN_COUNT];

struct Interrupt { Trigger trigger; bool level; std::function<void()> handler; };
using Interrupts = std::map<int, Interrupt>;
unsigned served;

bool exists(int pin) { return pin >= 0 && pin < FIRST_MADE_UP_PIN; }

void tell(int pin, const char *verb, const std::string &value) {
    if (!start().is_wired[pin] && ++pins[pin].changes > UNWIRED_CHANGES_SENT) return;
    request(verb, digits(pin, 10, false) + " " + value);
    if (start().is_wired[pin]) stale();
}

void drive(int number) {
    Pin &pin = pins[number];
    char driven = !pin.is_output || (pin.is_open_drain && pin.level) ? 'z' : '0' + pin.level;
    // A pull resistor is enough to turn a transistor on, and boards switch dividers that way.
    if (driven == 'z' && pin.pull) driven = pin.pull == PULL_UP ? 'u' : 'd';
    if (pin.is_held || driven == (pin.driven ? pin.driven : 'z')) return;
    tell(number, "drive", std::string(1, pin.driven = driven));
}

void stop_pwm(int number) {
    Pin &pin = pins[number];
    if (!pin.frequency_hz) return;
    stop_timer(pin.rise_timer), stop_timer(pin.fall_timer);
    pin.frequency_hz = 0;
    tell(number, "pwm", "none");
}

}  // namespace

void set_pin(int number, bool is_output, Pull pull, bool open_drain) {
    touch();
    if (!exists(number)) return;
    Pin &pin = pins[number];
    if (!is_output) stop_pwm(number);
    pin.is_output = is_output, pin.pull = pull, pin.is_open_drain = open_drain;
    if (!pin.frequency_hz) drive(number);
}

void set_pull(int pin, Pull pull) {
    if (exists(pin)) set_pin(pin, pins[pin].is_output, pull, pins[pin].is_open_drain);
}

void drop_pull(int pin, Pull pull) {
    if (pull_of(pin) == pull) set_pull(pin, NO_PULL);
}

Pull pull_of(int pin) { return exists(pin) ? pins[pin].pull : NO_PULL; }
bool is_output(int pin) { return exists(pin) && pins[pin].is_output; }

void write_pin(int pin, bool level) {
    touch();
    if (!exists(pin)) return;
    stop_pwm(pin);
    pins[pin].level = level;
    drive(pin);
}

Sense level_of(int pin) { return {"nud"[pins[pin].pull], pin, ANY_LEVEL}; }

static bool present_level(int number) {
    const Pin &pin = pins[number];
    if (pin.is_output && !(pin.is_open_drain && pin.level)) return pin.level;
    return sense(level_of(number).kind, number);
}

bool read_pin(int pin) { return touch(), !exists(pin) || present_level(pin); }

double read_volts(int pin) {
    if (!exists(pin))
        lacks("analogRead was given a pin whose name nothing here defines; choose the exact `board`, or give "
              "its number under `defines`");
    answer_inert("");  // what the sketch does next may well follow from the battery
    double volts = sense('a', pin) / 1e6;
    touch(board.adc_ns);
    return volts;
}

int counts(double volts, double full_scale_v, int bits) {
    double steps = (double)(1ull << std::clamp(bits, 1, 30));
    return (int)std::clamp(floor(volts / full_scale_v * steps), 0.0, steps - 1);
}

void write_pwm(int number, double duty, double frequency_hz) {
    touch();
    duty = std::clamp(duty, 0.0, 1.0);
    if (!exists(number) || !(frequency_hz > 0)) return;
    Pin &pin = pins[number];
    if (pin.duty == duty && pin.frequency_hz == frequency_hz) return;
    stop_timer(pin.rise_timer), stop_timer(pin.fall_timer);
    pin.is_output = true, pin.duty = duty, pin.frequency_hz = frequency_hz, pin.level = duty > 0;
    tell(number, "pwm", decimals(duty, 5));
    if (duty == 0 || duty == 1) return drive(number);
    if (frequency_hz > SLOW_PWM_HZ) return pin.driven == 'p' ? void() : tell(number, "drive", std::string(1, pin.driven = 'p'));
    Ns period = (Ns)(SECOND / frequency_hz);
    pin.rise_timer = start_timer(period, period, [number] { pins[number].level = true, drive(number); });
    pin.fall_timer = start_timer((Ns)(period * duty), period, [number] { pins[number].level = false, drive(number); });
    drive(number);
}

void write_tone(int pin, double frequency_hz, Ns duration) {
    if (!exists(pin)) return;
    stop_timer(pins[pin].tone_timer);
    frequency_hz ? write_pwm(pin, 0.5, frequency_hz) : write_pin(pin, false);
    if (frequency_hz && duration) pins[pin].tone_timer = start_timer(duration, 0, [pin] { write_pin(pin, false); });
}

void hold_pin(int pin, bool held) {
    if (exists(pin)) pins[pin].is_held = held, drive(pin);
}

// A held pin stays as it is through deep sleep, and until the program lets go of it. The others start as inputs.
void restore_holds() {
    std::string *kept = recall("rtc.pins");
    for (int pin = 0; kept && pin < FIRST_MADE_UP_PIN; pin++) {
        pins[pin].driven = (*kept)[2 * pin], pins[pin].is_held = (*kept)[2 * pin + 1] && boot_cause() >= TIMER_WAKE;
        drive(pin);
    }
}

void keep_holds() {
    std::string kept;
    for (int pin = 0; pin < FIRST_MADE_UP_PIN; pin++) kept += {pins[pin].driven, pins[pin].is_held};
    keep("rtc.pins", kept);
}

void release_unheld_pins() {
    for (int pin = 0; pin < FIRST_MADE_UP_PIN; pin++) {
        stop_pwm(pin);
        pins[pin].is_output = false;
        if (pins[pin].driven != 'u' && pins[pin].driven != 'd') drive(pin);
    }
}

void on_pin(int pin, Trigger trigger, std::function<void()> handler) {
    touch();
    if (trigger == NO_TRIGGER || !handler) the<Interrupts>().erase(pin);
    else if (exists(pin)) the<Interrupts>()[pin] = {trigger, present_level(pin), handler};
}

void poll_interrupts() {
    Interrupts &all = the<Interrupts>();
    for (auto each = all.begin(); each != all.end();) {
        int pin = each->first;
        bool level = present_level(pin), before = std::exchange(each->second.level, level);
        Trigger trigger = each->second.trigger;
        bool is_edge = level != before && (trigger == ON_CHANGE || trigger == (level ? ON_RISE : ON_FALL));
        if (is_edge || trigger == (level ? WHILE_HIGH : WHILE_LOW)) {
            served++;
            std::function<void()>(each->second.handler)();  // a copy, since it may detach itself
        }
        each = all.upper_bound(pin);
    }
}

unsigned interrupts_served() { return served; }

std::vector<Sense> interrupt_levels() {
    std::vector<Sense> levels;
    for (auto &[pin, interrupt] : the<Interrupts>())
        if (!pins[pin].is_output) levels.push_back({level_of(pin).kind, pin, interrupt.level});
    return levels;
}

}  // namespace hil
