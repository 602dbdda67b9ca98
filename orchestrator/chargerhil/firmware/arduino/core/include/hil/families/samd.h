// The SAMD21 and SAMD51 cores.
#pragma once
#include "cortex.h"

// Each is its full scale in millivolts, or in thousandths of the supply when negative.
enum eAnalogReference {
    AR_DEFAULT = -1000, AR_INTERNAL = 1000, AR_EXTERNAL = 0, AR_INTERNAL1V0 = 1000, AR_INTERNAL1V1 = 1100, AR_INTERNAL1V2 = 1200,
    AR_INTERNAL1V25 = 1250, AR_INTERNAL2V0 = 2000, AR_INTERNAL2V2 = 2200, AR_INTERNAL2V4 = 2400, AR_INTERNAL2V5 = 2500,
    AR_INTERNAL1V65 = -500, AR_INTERNAL2V23 = -676
};

namespace hil {
inline int reference = AR_DEFAULT;

inline int read_analog(int pin) {
    double volts = read_volts(pin >= 0 && pin < 6 ? pin + HIL_FIRST_ANALOG_PIN : pin);
    bool is_the_products = reference == AR_DEFAULT || reference == AR_EXTERNAL;
    return convert(volts, is_the_products ? reference_volts() : reference > 0 ? reference / 1e3 : -reference / 1e3 * rail_volts(), 12);
}
}  // namespace hil

inline void analogReference(int reference) { hil::reference = reference; }
