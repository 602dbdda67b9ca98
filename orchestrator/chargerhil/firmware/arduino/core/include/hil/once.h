// What must be defined once in a program. It follows the sketch's main file.

namespace hil {
extern const Board board = {HIL_ADC_US * US, HIL_BUSY_LIMIT_MS * MS, HIL_TX_BUFFER_BYTES, HIL_STRICT};
}

extern "C" {
void pinMode(int pin, int mode) {
#ifdef INPUT_PULLUP_SENSE
    if (mode == INPUT_PULLUP_SENSE) mode = INPUT_PULLUP, hil::wake_on(pin, hil::WHILE_LOW);
    if (mode == INPUT_PULLDOWN_SENSE) mode = INPUT_PULLDOWN, hil::wake_on(pin, hil::WHILE_HIGH);
#endif
    hil::Pull pull = mode == INPUT_PULLUP ? hil::PULL_UP : mode == INPUT_PULLDOWN ? hil::PULL_DOWN : hil::NO_PULL;
    hil::set_pin(pin, mode == OUTPUT || mode == OUTPUT_OPEN_DRAIN, pull, mode == OUTPUT_OPEN_DRAIN);
}

void digitalWrite(int pin, int level) {
#ifdef ARDUINO_ARCH_SAMD  // as on an AVR, writing to an input switches its pull-up
    if (!hil::is_output(pin)) hil::set_pull(pin, level ? hil::PULL_UP : hil::NO_PULL);
#endif
    hil::write_pin(pin, level);
}

int digitalRead(int pin) { return hil::read_pin(pin); }
int analogRead(int pin) { return hil::read_analog(pin); }
uint32_t millis() { return uint32_t(hil::read_clock() / hil::MS); }
uint32_t micros() { return uint32_t(hil::read_clock() / hil::US); }
void delay(uint32_t duration_ms) { hil::pause(duration_ms * hil::MS); }
void delayMicroseconds(uint32_t duration_us) { hil::touch(duration_us * hil::US); }
void yield() { hil::yield(); }
}

#ifdef HIL_HAS_setup1
void setup1();
#endif
#ifdef HIL_HAS_loop1
void loop1();
#endif

void hil_before_setup() {
#if defined(ARDUINO_ARCH_RP2040) && (defined(HIL_HAS_setup1) || defined(HIL_HAS_loop1))
    hil::start_task([] {
#ifdef HIL_HAS_setup1
        setup1();
#endif
#ifdef HIL_HAS_loop1
        for (;; hil::yield()) loop1();
#endif
        hil::end_task(hil::current_task());
    }, 1);
#endif
}

void hil_after_loop() {
#ifdef ARDUINO_ARCH_ESP32
    if (hil::feeds_after_loop) feedLoopWDT();
#endif
#ifdef HIL_HAS_serialEvent
    if (Serial.available()) serialEvent();
#endif
}
