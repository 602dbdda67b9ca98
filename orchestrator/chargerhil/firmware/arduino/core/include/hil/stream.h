// Arduino's Print and Stream.
#pragma once

class Print;

class Printable {
  public:
    virtual size_t printTo(Print &to) const = 0;
};

class Print {
    size_t text(const std::string &text) { return write(text.data(), text.size()); }
    template <class T> size_t whole(T value, int base) { return base ? text(hil::whole(value, base, true)) : write((uint8_t)value); }

  public:
    virtual size_t write(uint8_t byte) = 0;
    virtual size_t write(const uint8_t *bytes, size_t size) {
        size_t written = 0;
        while (size--) written += write(*bytes++);
        return written;
    }
    size_t write(const char *text, size_t size) { return write((const uint8_t *)text, size); }
    size_t write(const char *text) { return text ? write(text, strlen(text)) : 0; }
    virtual int availableForWrite() { return 64; }
    virtual void flush() {}
    int getWriteError() { return 0; }
    void setWriteError(int = 1) {}
    void clearWriteError() {}

    size_t print(const char *value) { return write(value); }
    size_t print(const __FlashStringHelper *value) { return write((const char *)value); }
    size_t print(const String &value) { return write(value.c_str(), value.length()); }
    size_t print(const Printable &value) { return value.printTo(*this); }
    size_t print(char value) { return write((uint8_t)value); }
    size_t print(int value, int base = 10) { return whole(value, base); }
    size_t print(unsigned value, int base = 10) { return whole(value, base); }
    size_t print(long value, int base = 10) { return whole(value, base); }
    size_t print(unsigned long value, int base = 10) { return whole(value, base); }
    size_t print(long long value, int base = 10) { return whole(value, base); }
    size_t print(unsigned long long value, int base = 10) { return whole(value, base); }
    size_t print(double value, int places = 2) {
        return text(std::isfinite(value) && fabs(value) > 4294967040.0 ? "ovf" : hil::decimals(value, places));
    }
    size_t print(const struct tm *time, const char *format = "%c") {
        char line[64];
        return write(line, strftime(line, sizeof line, format, time));
    }
    template <class T, HIL_IF(hil::is_inert<T>)> size_t print(const T &, int = 0) { return print(0); }

    size_t println() { return write("\r\n"); }
    size_t println(const char *value) { return println<const char *>(value); }  // no template takes `char text[n]`
    template <class... A> size_t println(const A &...value) {
        size_t size = print(value...);
        return size + println();
    }
    // libc.h renames every call of printf and vprintf.
    template <class... A> size_t hil_printf(const String &format, A... values) {
        return text(hil::format(format.c_str(), {hil::Arg(values)...}));
    }
    template <class... A> size_t printf_P(const String &format, A... values) { return hil_printf(format, values...); }
    size_t hil_vprintf(const char *format, va_list values) { return text(hil::format(format, values)); }
};

class Stream : public Print {
    int timed(bool takes) {
        hil::Ns until = hil::now() + _timeout * hil::MS;
        for (;; hil::pause(hil::MS)) {
            int byte = takes ? read() : peek();
            if (byte >= 0 || hil::now() >= until) return byte;
        }
    }
    String number(const char *letters) {
        String text;
        int byte;
        while ((byte = timed(false)) >= 0 && !(byte && strchr(letters, byte))) read();
        for (; byte > 0 && strchr(letters + !text.isEmpty(), byte); byte = timed(false)) text += (char)read();
        return text;
    }

  protected:
    uint32_t _timeout = 1000;
    int timedRead() { return timed(true); }
    int timedPeek() { return timed(false); }

  public:
    virtual int available() = 0;
    virtual int read() = 0;
    virtual int peek() = 0;
    void setTimeout(uint32_t timeout_ms) { _timeout = timeout_ms; }
    uint32_t getTimeout() { return _timeout; }
    int parseInt() { return number("-0123456789").toInt(); }
    float parseFloat() { return number("-.0123456789").toFloat(); }
    size_t readBytes(void *to, size_t room) { return readBytesUntil(-1, to, room); }
    size_t readBytesUntil(int last, void *to, size_t room) {
        size_t size = 0;
        for (int byte; size < room && (byte = timed(true)) >= 0 && byte != last;) ((char *)to)[size++] = (char)byte;
        return size;
    }
    String readString() { return readStringUntil(-1); }
    String readStringUntil(int last) {
        String text;
        for (int byte; (byte = timed(true)) >= 0 && byte != last;) text += (char)byte;
        return text;
    }
    bool find(char wanted) { return find(String(wanted)); }
    bool find(const String &wanted) { return findUntil(wanted, ""); }
    bool findUntil(const String &wanted, const String &last) {
        String text;
        for (int byte; !text.endsWith(wanted); text += (char)byte)
            if ((last.length() && text.endsWith(last)) || (byte = timed(true)) < 0) return false;
        return true;
    }
};
