// The ESP32's keys and values in flash, which last for the scenario.
#pragma once

class Preferences {
    std::string space;
    bool is_read_only = false;
    std::string *find(const char *key) { return space.empty() ? nullptr : hil::recall(space + key); }
    bool can_write() { return !space.empty() && !is_read_only; }

  public:
    bool begin(const char *name, bool read_only = false, const char * = nullptr) {
        return strlen(name) <= 15 && (space = std::string("nvs.") + name + "/", is_read_only = read_only, true);
    }
    void end() { space.clear(); }
    bool clear() { return can_write() && (hil::forget(space, false), true); }
    bool remove(const char *key) { return can_write() && (hil::forget(space + key, true), true); }
    bool isKey(const char *key) { return find(key); }
    size_t freeEntries() { return 500; }

    size_t putBytes(const char *key, const void *data, size_t size) {
        return can_write() && strlen(key) <= 15 ? hil::keep(space + key, std::string((const char *)data, size)), size : 0;
    }
    size_t getBytesLength(const char *key) { return find(key) ? find(key)->size() : 0; }
    size_t getBytes(const char *key, void *to, size_t room) { return find(key) && find(key)->size() <= room ? find(key)->copy((char *)to, room) : 0; }
    size_t putString(const char *key, const String &text) { return putBytes(key, text.c_str(), text.length()); }
    String getString(const char *key, const String &otherwise = "") { return find(key) ? String(find(key)->c_str()) : otherwise; }
    size_t getString(const char *key, char *to, size_t room) { return find(key) ? hil::copy_text(to, room, *find(key)) + 1 : 0; }
#define HIL_STORED(name, T, unset) \
    size_t put##name(const char *key, T value) { return putBytes(key, &value, sizeof value); } \
    T get##name(const char *key, T value = unset) { return getBytesLength(key) == sizeof value && getBytes(key, &value, sizeof value), value; }
    HIL_STORED(Char, int8_t, 0) HIL_STORED(UChar, uint8_t, 0) HIL_STORED(Short, int16_t, 0) HIL_STORED(UShort, uint16_t, 0)
    HIL_STORED(Int, int32_t, 0) HIL_STORED(UInt, uint32_t, 0) HIL_STORED(Long, int32_t, 0) HIL_STORED(ULong, uint32_t, 0)
    HIL_STORED(Long64, int64_t, 0) HIL_STORED(ULong64, uint64_t, 0) HIL_STORED(Bool, bool, false)
    HIL_STORED(Float, float, NAN) HIL_STORED(Double, double, NAN)
#undef HIL_STORED
};
