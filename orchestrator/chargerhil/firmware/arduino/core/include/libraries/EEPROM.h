// Flash that acts as an EEPROM: what is committed lasts for the scenario.
#pragma once

class EEPROMClass {
    std::string bytes;
    std::string &all() { return bytes.empty() ? begin(4096), bytes : bytes; }
    bool fits(int at, size_t size) { return at >= 0 && at + size <= all().size(); }

  public:
    bool begin(size_t size = 4096) {
        if (std::string *kept = hil::recall("eeprom")) bytes = *kept;
        return bytes.resize(size, '\xff'), true;
    }
    bool commit() { return hil::keep("eeprom", all()), true; }
    bool end() { return commit(); }
    bool isValid() { return hil::recall("eeprom"); }
    uint16_t length() { return (uint16_t)all().size(); }
    uint8_t *getDataPtr() { return (uint8_t *)&all()[0]; }
    uint8_t &operator[](int at) { return getDataPtr()[(unsigned)at % length()]; }

    size_t readBytes(int at, void *to, size_t size) { return fits(at, size) ? bytes.copy((char *)to, size, at) : 0; }
    size_t writeBytes(int at, const void *data, size_t size) { return fits(at, size) ? memcpy(&bytes[at], data, size), size : 0; }
    template <class T> T &get(int at, T &to) { return readBytes(at, (void *)&to, sizeof to), to; }
    template <class T> const T &put(int at, const T &value) { return writeBytes(at, (const void *)&value, sizeof value), value; }
    String readString(int at) { return fits(at, 1) ? bytes.c_str() + at : ""; }
    size_t writeString(int at, const String &text) { return writeBytes(at, text.c_str(), text.length() + 1); }
#define HIL_STORED(name, T) \
    T read##name(int at) { T value = 0; return get(at, value); } \
    size_t write##name(int at, T value) { return writeBytes(at, &value, sizeof value); }
    HIL_STORED(, uint8_t) HIL_STORED(Byte, uint8_t) HIL_STORED(Char, int8_t) HIL_STORED(UChar, uint8_t) HIL_STORED(Bool, uint8_t)
    HIL_STORED(Short, int16_t) HIL_STORED(UShort, uint16_t) HIL_STORED(Int, int32_t) HIL_STORED(UInt, uint32_t)
    HIL_STORED(Long, int32_t) HIL_STORED(ULong, uint32_t) HIL_STORED(Long64, int64_t) HIL_STORED(ULong64, uint64_t)
    HIL_STORED(Float, float) HIL_STORED(Double, double)
#undef HIL_STORED
    void update(int at, uint8_t value) { write(at, value); }
};
inline EEPROMClass EEPROM;
