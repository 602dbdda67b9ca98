// The parts of Arduino.h that touch no hardware.
#pragma once

typedef uint8_t byte;
typedef unsigned int word, uint;
typedef uint16_t ushort;

#define HIGH 1
#define LOW 0
#define LSBFIRST 0
#define MSBFIRST 1
#define DEC 10
#define HEX 16
#define OCT 8
#define BIN 2
#define PI 3.14159265358979323846
#define HALF_PI (PI / 2)
#define TWO_PI (PI * 2)
#define DEG_TO_RAD (PI / 180)
#define RAD_TO_DEG (180 / PI)
#define EULER 2.71828182845904523536

#define constrain(value, low, high) ((value) < (low) ? (low) : (value) > (high) ? (high) : (value))
#define radians(angle) ((angle) * DEG_TO_RAD)
#define degrees(angle) ((angle) * RAD_TO_DEG)
#define sq(value) ((value) * (value))
#define lowByte(value) ((uint8_t)((value) & 0xff))
#define highByte(value) ((uint8_t)((value) >> 8))
#define bit(place) (1U << (place))
#define _BV(place) (1U << (place))
#define bitRead(value, place) (((value) >> (place)) & 1)
#define bitSet(value, place) ((value) |= 1U << (place))
#define bitClear(value, place) ((value) &= ~(1U << (place)))
#define bitToggle(value, place) ((value) ^= 1U << (place))
#define bitWrite(value, place, on) ((on) ? bitSet(value, place) : bitClear(value, place))
#define clockCyclesPerMicrosecond() (F_CPU / 1000000)
#define microsecondsToClockCycles(us) ((us) * clockCyclesPerMicrosecond())
#define clockCyclesToMicroseconds(cycles) ((cycles) / clockCyclesPerMicrosecond())

#define PROGMEM
#define PGM_P const char *
#define PSTR(text) (text)
#define FPSTR(text) ((const __FlashStringHelper *)(text))
#define F(text) FPSTR(text)
#define pgm_read_byte(at) (*(const uint8_t *)(at))
#define pgm_read_word(at) (*(const uint16_t *)(at))
#define pgm_read_dword(at) (*(const uint32_t *)(at))
#define pgm_read_float(at) (*(const float *)(at))
#define pgm_read_ptr(at) (*(void *const *)(at))
#define pgm_read_byte_near pgm_read_byte
#define pgm_read_word_near pgm_read_word
#define pgm_read_dword_near pgm_read_dword
#define pgm_read_float_near pgm_read_float
#define memcpy_P memcpy
#define memcmp_P memcmp
#define strcat_P strcat
#define strcmp_P strcmp
#define strcasecmp_P strcasecmp
#define strcpy_P strcpy
#define strlen_P strlen
#define strncmp_P strncmp
#define strncpy_P strncpy
#define strstr_P strstr
#define printf_P printf
#define sprintf_P sprintf
#define snprintf_P snprintf
#define vsnprintf_P vsnprintf

#ifdef __cplusplus
typedef bool boolean;
using std::abs, std::isinf, std::isnan;

template <class A, class B> constexpr auto min(const A &a, const B &b) { return b < a ? +b : +a; }
template <class A, class B> constexpr auto max(const A &a, const B &b) { return a < b ? +b : +a; }
#define _min(a, b) min(a, b)
#define _max(a, b) max(a, b)
template <class T, HIL_IF(std::is_unsigned_v<T> && sizeof(T) >= 4)> T abs(T value) { return value; }
template <class = void> uint16_t makeWord(uint8_t high, uint8_t low) { return uint16_t(high << 8 | low); }
template <class = void> uint16_t makeWord(uint16_t value) { return value; }
#define word(...) makeWord(__VA_ARGS__)

// These are templates so that a sketch's own function of the same name comes first.
template <class = void> int map(int value, int from_low, int from_high, int to_low, int to_high) {
    if (from_high == from_low) return -1;
    return int(uint32_t(value - from_low) * uint32_t(to_high - to_low)) / (from_high - from_low) + to_low;
}
template <class = void> int random(int limit) { return limit > 0 ? int(hil::noise() % limit) : 0; }
template <class = void> int random(int low, int limit) { return low + random(limit - low); }
inline void randomSeed(uint32_t) {}

inline char *hil_copy(char *to, const std::string &text) { return strcpy(to, text.c_str()); }
template <class = void> char *ltoa(int value, char *to, int base) { return hil_copy(to, hil::whole(value, base, false)); }
template <class = void> char *itoa(int value, char *to, int base) { return hil_copy(to, hil::whole(value, base, false)); }
template <class = void> char *utoa(unsigned value, char *to, int base) { return hil_copy(to, hil::digits(value, base, false)); }
template <class = void> char *ultoa(unsigned value, char *to, int base) { return utoa(value, to, base); }
template <class = void> char *dtostrf(double value, int width, int places, char *to) {
    return hil_copy(to, hil::format("%*s", {width, hil::decimals(value, places)}));
}
template <class = void> size_t strlcpy(char *to, const char *text, size_t room) { return hil::copy_text(to, room, text); }
template <class = void> size_t strlcat(char *to, const char *text, size_t room) { return hil::copy_text(to, room, std::string(to) + text); }

#define HIL_LETTERS(name, test) template <class = void> bool name(int letter) { return test(letter & 255); }
HIL_LETTERS(isAlpha, isalpha) HIL_LETTERS(isAlphaNumeric, isalnum) HIL_LETTERS(isAscii, isascii)
HIL_LETTERS(isControl, iscntrl) HIL_LETTERS(isDigit, isdigit) HIL_LETTERS(isGraph, isgraph)
HIL_LETTERS(isHexadecimalDigit, isxdigit) HIL_LETTERS(isLowerCase, islower) HIL_LETTERS(isPrintable, isprint)
HIL_LETTERS(isPunct, ispunct) HIL_LETTERS(isSpace, isspace) HIL_LETTERS(isUpperCase, isupper) HIL_LETTERS(isWhitespace, isblank)
inline int toLowerCase(int letter) { return tolower(letter); }
inline int toUpperCase(int letter) { return toupper(letter); }
#endif
