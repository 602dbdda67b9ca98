// Values in a SAMD's flash, which last for the scenario.
#pragma once

template <class T> struct FlashStorageClass {
    const char *key;
    void write(const T &value) { hil::keep(key, std::string((const char *)&value, sizeof value)); }
    void read(T *to) {
        std::string *kept = hil::recall(key);
        kept ? memcpy((void *)to, kept->data(), sizeof *to) : memset((void *)to, 0, sizeof *to);
    }
    T read() {
        T value;
        return read(&value), value;
    }
};
#define FlashStorage(name, T) FlashStorageClass<T> name{"flash." #name}
