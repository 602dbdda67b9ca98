// Arduino's String.
#pragma once

#define HIL_IF(...) std::enable_if_t<(__VA_ARGS__), int> = 0

namespace hil {
template <class T> constexpr bool is_inert = std::is_base_of_v<InertMark, T>;
template <class T> constexpr bool is_number = std::is_arithmetic_v<T> || std::is_enum_v<T>;

// In any base but ten, a negative number shows its bits.
template <class T> std::string whole(T value, int base, bool upper) {
    if (base == 10 && value < 0) return "-" + digits(0 - (uint64_t)value, 10, upper);
    return digits(sizeof value > 4 ? (uint64_t)value : (uint32_t)value, base, upper);
}
}  // namespace hil

class String {
    std::string text;
    static int place(size_t at) { return at == std::string::npos ? -1 : (int)at; }
    static String from(const std::string &text) { return String(text.data(), (unsigned)text.size()); }

  public:
    String(const char *value = "") : text(value ? value : "") {}
    String(const char *value, unsigned size) : text(value, size) {}
    String(const uint8_t *value, unsigned size) : text((const char *)value, size) {}
    String(const __FlashStringHelper *value) : String((const char *)value) {}
    String(std::nullptr_t) {}
    explicit String(char value) : text(1, value) {}
    template <class T, HIL_IF(hil::is_inert<T>)> String(const T &, int = 0) : text("0") {}
    template <class T, HIL_IF(std::is_floating_point_v<T>)>
    explicit String(T value, int places = 2) : text(hil::decimals(value, places)) {}
    template <class T, HIL_IF(hil::is_number<T> && !std::is_floating_point_v<T>)>
    explicit String(T value, int base = 10) : text(hil::whole((std::conditional_t<std::is_enum_v<T>, int, T>)value + 0, base, false)) {}
    template <class T, HIL_IF(hil::is_number<T>)> String &operator=(T value) { return *this = String(value); }

    const char *c_str() const { return text.c_str(); }
    unsigned length() const { return (unsigned)text.size(); }
    bool isEmpty() const { return text.empty(); }
    bool reserve(unsigned) { return true; }
    void clear() { text.clear(); }
    explicit operator bool() const { return true; }
    char *begin() { return &text[0]; }
    char *end() { return begin() + length(); }
    const char *begin() const { return c_str(); }
    const char *end() const { return c_str() + length(); }

    bool concat(const char *more, unsigned size) { return text.append(more, size), true; }
    bool concat(const char *more) { return concat(String(more)); }
    String &operator+=(const char *more) { return concat(more), *this; }
    String operator+(const char *more) const { return *this + String(more); }
    template <class T> bool concat(const T &more) { return text += String(more).text, true; }
    template <class T> String &operator+=(const T &more) { return concat(more), *this; }
    template <class T> String operator+(const T &more) const { return from(text + String(more).text); }
    template <class T, HIL_IF(!std::is_class_v<T>)> friend String operator+(const T &left, const String &right) {
        return String(left) + right;
    }

    int compareTo(const String &other) const { return strcmp(c_str(), other.c_str()); }
    bool equals(const String &other) const { return text == other.text; }
    bool equalsIgnoreCase(String other) const { return other.toLowerCase(), lowered() == other.text; }
    friend bool operator==(const String &a, const String &b) { return a.text == b.text; }
    friend bool operator!=(const String &a, const String &b) { return a.text != b.text; }
    friend bool operator<(const String &a, const String &b) { return a.text < b.text; }
    friend bool operator>(const String &a, const String &b) { return a.text > b.text; }
    friend bool operator<=(const String &a, const String &b) { return a.text <= b.text; }
    friend bool operator>=(const String &a, const String &b) { return a.text >= b.text; }
    template <class T, HIL_IF(hil::is_inert<T>)> bool operator==(const T &) const { return false; }
    template <class T, HIL_IF(hil::is_inert<T>)> bool operator!=(const T &) const { return true; }
    bool operator==(const char *other) const { return text == (other ? other : ""); }
    bool operator!=(const char *other) const { return !(*this == other); }
    bool startsWith(const String &start, unsigned at = 0) const { return at <= length() && !text.compare(at, start.length(), start.text); }
    bool endsWith(const String &end) const { return end.length() <= length() && startsWith(end, length() - end.length()); }

    char charAt(unsigned at) const { return at < length() ? text[at] : 0; }
    void setCharAt(unsigned at, char letter) { (*this)[at] = letter; }
    char operator[](unsigned at) const { return charAt(at); }
    char &operator[](unsigned at) {
        static char outside;
        return at < length() ? text[at] : outside = 0;
    }
    void toCharArray(char *to, unsigned room, unsigned at = 0) const { hil::copy_text(to, room, substring(at).text); }
    void getBytes(uint8_t *to, unsigned room, unsigned at = 0) const { toCharArray((char *)to, room, at); }

    int indexOf(char letter, unsigned at = 0) const { return place(text.find(letter, at)); }
    int indexOf(const String &part, unsigned at = 0) const { return place(text.find(part.text, at)); }
    int lastIndexOf(char letter, unsigned at = UINT_MAX) const { return place(text.rfind(letter, at)); }
    int lastIndexOf(const String &part, unsigned at = UINT_MAX) const { return place(text.rfind(part.text, at)); }
    String substring(unsigned first, unsigned last = UINT_MAX) const {
        if (first > last) std::swap(first, last);
        return first < length() ? from(text.substr(first, last - first)) : String();
    }

    void replace(char old, char with) { std::replace(text.begin(), text.end(), old, with); }
    void replace(const String &old, const String &with) {
        for (size_t at = 0; old.length() && (at = text.find(old.text, at)) != text.npos; at += with.length())
            text.replace(at, old.length(), with.text);
    }
    void remove(unsigned at, unsigned count = UINT_MAX) { text.erase(std::min(at, length()), count); }
    void toLowerCase() { text = lowered(); }
    void toUpperCase() { for (char &letter : text) letter = (char)toupper((unsigned char)letter); }
    void trim() {
        text.erase(text.find_last_not_of(" \t\r\n\v\f") + 1);
        text.erase(0, text.find_first_not_of(" \t\r\n\v\f"));
    }
    int toInt() const { return (int)atoll(c_str()); }
    float toFloat() const { return (float)toDouble(); }
    double toDouble() const { return atof(c_str()); }

  private:
    std::string lowered() const {
        std::string lower = text;
        for (char &letter : lower) letter = (char)tolower((unsigned char)letter);
        return lower;
    }
};
struct StringSumHelper : String { using String::String; };
