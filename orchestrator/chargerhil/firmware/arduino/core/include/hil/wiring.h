// Pins, time and serial ports, as every family has them. The family's own header follows this one.
#pragma once

#ifdef ARDUINO_ARCH_ESP32
#define INPUT 1
#define OUTPUT 3
#define INPUT_PULLUP 5
#define INPUT_PULLDOWN 9
#else
#define INPUT 0
#define OUTPUT 1
#define INPUT_PULLUP 2
#define INPUT_PULLDOWN 3
#endif
#define OUTPUT_OPEN_DRAIN 19
#ifdef HIL_ESP
#define RISING 1
#define FALLING 2
#define CHANGE 3
#define ONLOW 4
#define ONHIGH 5
#else
#define CHANGE 2
#define FALLING 3
#define RISING 4
#endif
#define NOT_AN_INTERRUPT -1
#define digitalPinToInterrupt(pin) (pin)
#define SERIAL_8N1 0x1c
#define SERIAL_8N2 0x3c
#define SERIAL_8E1 0x1e

// C files call these too, so each is a real symbol. hil/once.h defines them.
#ifdef __cplusplus
extern "C" {
#endif
void pinMode(int pin, int mode);
void digitalWrite(int pin, int level);
int digitalRead(int pin);
int analogRead(int pin);
uint32_t millis(void);
uint32_t micros(void);
void delay(uint32_t duration_ms);
void delayMicroseconds(uint32_t duration_us);
void yield(void);
#ifdef __cplusplus
}

void setup();
void loop();

namespace hil {
inline int adc_bits = HIL_ADC_BITS, pwm_top = 255;
inline double pwm_hz = HIL_PWM_HZ;

inline Trigger trigger(int mode) {
#ifdef HIL_ESP
    return mode >= RISING && mode <= ONHIGH ? Trigger(mode) : NO_TRIGGER;
#else
    return mode == RISING ? ON_RISE : mode == FALLING ? ON_FALL : mode == CHANGE ? ON_CHANGE : mode ? WHILE_HIGH : WHILE_LOW;
#endif
}

// Asking for more bits than the converter has adds zeros.
inline int convert(double volts, double full_scale_v, int native_bits) {
    int bits = std::min(adc_bits, native_bits);
    return counts(volts, full_scale_v, bits) << (adc_bits - bits);
}
}  // namespace hil

inline void interrupts() { hil::allow_interrupts(true); }
inline void noInterrupts() { hil::allow_interrupts(false); }
inline void attachInterrupt(int pin, std::function<void()> handler, int mode) { hil::on_pin(pin, hil::trigger(mode), handler); }
inline void detachInterrupt(int pin) { hil::on_pin(pin, hil::NO_TRIGGER, nullptr); }
inline void analogReadResolution(int bits) { hil::adc_bits = std::clamp(bits, 1, 30); }
inline void analogWriteResolution(int bits) { hil::pwm_top = (1 << std::clamp(bits, 1, 30)) - 1; }
template <class = void> void analogWrite(int pin, int value) { hil::write_pwm(pin, (double)value / hil::pwm_top, hil::pwm_hz); }
template <class = void> void noTone(int pin) { hil::write_tone(pin, 0, 0); }
template <class = void> void tone(int pin, unsigned hz, uint32_t duration_ms = 0) { hil::write_tone(pin, hz, duration_ms * hil::MS); }

inline uint32_t pulseIn(int pin, int level, uint32_t timeout_us = 1000000) {
    hil::Ns until = hil::now() + timeout_us * hil::US, began = 0;
    for (bool wanted : {!level, !!level, !level}) {
        began = hil::now();
        while (hil::read_pin(pin) != wanted)
            if (hil::spend(50 * hil::US), hil::now() >= until) return 0;
    }
    return uint32_t((hil::now() - began) / hil::US);
}
#define pulseInLong pulseIn

inline void shiftOut(int data, int clock, int order, uint8_t value) {
    for (int i = 0; i < 8; i++)
        digitalWrite(data, value >> (order == LSBFIRST ? i : 7 - i) & 1), digitalWrite(clock, HIGH), digitalWrite(clock, LOW);
}

inline uint8_t shiftIn(int data, int clock, int order) {
    uint8_t value = 0;
    for (int i = 0; i < 8; i++)
        digitalWrite(clock, HIGH), value |= digitalRead(data) << (order == LSBFIRST ? i : 7 - i), digitalWrite(clock, LOW);
    return value;
}

// One port is the console. The others are inert.
class HardwareSerial : public Stream {
    const char *name;
    int port;
    uint32_t baud = 115200;
    bool is_console() const { return port == HIL_CONSOLE; }

  public:
    constexpr HardwareSerial(int port) : name(port == 0 ? "Serial" : port == 1 ? "Serial1" : "Serial2"), port(port) {}
    template <class... A> HardwareSerial(hil::Arg, hil::Arg, const A &...) : HardwareSerial(3) {}
    template <class... A> void begin(uint32_t rate = 115200, const A &...) {
        baud = HIL_USB_CONSOLE && port == 0 ? std::max(rate, 115200u) : rate;
    }
    void end(bool = true) {}
    uint32_t baudRate() { return baud; }
    void updateBaudRate(uint32_t rate) { begin(rate); }
    operator bool() const { return hil::touch(), true; }
    bool dtr() const { return *this; }

    int available() override { return is_console() ? (int)hil::console_input().size() : (hil::touch(), 0); }
    int peek() override { return available() ? (uint8_t)hil::console_input()[0] : -1; }
    int read() override {
        int byte = peek();
        if (byte >= 0) hil::console_input().erase(0, 1);
        return byte;
    }
    size_t read(void *to, size_t room) { return readBytes(to, std::min<size_t>(room, available())); }
    void flush() override { is_console() ? hil::console_drain() : void(); }
    using Print::write;
    template <class T, HIL_IF(hil::is_number<T> || hil::is_inert<T>)> size_t write(const T &byte) { return write((uint8_t)(int)byte); }
    size_t write(uint8_t byte) override { return write(&byte, 1); }
    size_t write(const uint8_t *bytes, size_t size) override {
        if (is_console()) hil::console_write(bytes, size, baud);
        else hil::call_inert(name, "text", {std::string((const char *)bytes, size)});
        return size;
    }
    template <class... A> void printBuffer(const uint8_t *bytes, int size, const A &...) {
        for (int i = 0; i < size; i++) printf(i ? " %02X" : "%02X", bytes[i]);
    }

#define HIL_SETTING(name) template <class... A> bool name(const A &...) { return true; }
    HIL_SETTING(setDebugOutput) HIL_SETTING(setRxBufferSize) HIL_SETTING(setTxBufferSize) HIL_SETTING(setTxTimeoutMs)
    HIL_SETTING(setPins) HIL_SETTING(setRX) HIL_SETTING(setTX) HIL_SETTING(setFIFOSize) HIL_SETTING(swap)
    HIL_SETTING(setRxTimeout) HIL_SETTING(onReceive) HIL_SETTING(ignoreFlowControl) HIL_SETTING(IrqHandler)
};
using Uart = HardwareSerial;
inline HardwareSerial Serial(0), Serial1(1);
#define SerialUSB Serial
#define SERIAL_PORT_USBVIRTUAL Serial
#define SERIAL_PORT_MONITOR Serial
#define SERIAL_PORT_HARDWARE Serial1
#endif
