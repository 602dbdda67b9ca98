// Numbers as text, and printf formats in which `long` has 32 bits.
namespace hil {
namespace {

template <class... A> std::string printed(const std::string &format, A... values) {
    std::string text(std::max(snprintf(nullptr, 0, format.c_str(), values...), 0), ' ');
    snprintf(&text[0], text.size() + 1, format.c_str(), values...);
    return text;
}

// `next` gives the argument for a conversion: 'i' for 32 bits, 'q' for 64, 'f', 's' or 'p'.
std::string convert(const char *at, const std::function<Arg(char)> &next) {
    std::string text;
    for (; *at; at++) {
        if (*at != '%' || *++at == '%') {
            text += *at;
            continue;
        }
        std::string head = "%", size;
        for (; *at && strchr("-+ #.*0123456789", *at); at++)
            head += *at == '*' ? printed("%d", (int)next('i').whole) : std::string(1, *at);
        for (; *at && strchr("hlLjzt", *at); at++) size += *at;
        if (!*at) break;
        bool is_wide = size == "ll" || size == "j" || size == "z" || size == "t";
        if (strchr("fFeEgGaA", *at)) text += printed(head + *at, next('f').real);
        else if (*at == 's' || *at == 'S') text += printed(head + 's', next('s').str().c_str());
        else if (*at == 'p') next('p'), text += "0x3ffb0000";
        else if (!strchr("diuxXoc", *at)) text += head + size + *at;
        else if (is_wide) text += printed(head + "ll" + *at, (long long)next('q').whole);
        else text += printed(head + (size[0] == 'h' ? size : "") + *at, (int)next('i').whole);
    }
    return text;
}

}  // namespace

std::string Arg::str() const {
    return kind == TEXT ? text : kind == WHOLE ? printed("%lld", (long long)whole) : kind == REAL ? printed("%.7g", real) : "";
}

std::string format(const char *format, Args arguments) {
    const Arg *next = arguments.begin();
    return convert(format, [&](char) { return next == arguments.end() ? Arg() : *next++; });
}

std::string format(const char *format, va_list arguments) {
    va_list list;
    va_copy(list, arguments);
    std::string text = convert(format, [&](char kind) {
        if (kind == 'i') return Arg(va_arg(list, int));
        if (kind == 'q') return Arg(va_arg(list, long long));
        return kind == 'f' ? Arg(va_arg(list, double)) : Arg(va_arg(list, const char *));
    });
    va_end(list);
    return text;
}

std::string digits(uint64_t value, int base, bool upper) {
    char text[64], *first = text + sizeof text;
    if (base < 2 || base > 36) base = 10;
    do {
        int digit = (int)(value % base);
        *--first = char(digit < 10 ? '0' + digit : (upper ? 'A' : 'a') + digit - 10);
    } while (value /= base);
    return std::string(first, text + sizeof text);
}

// Arduino rounds a half away from zero, where printf goes to the even digit.
std::string decimals(double value, int places) {
    if (std::isnan(value) || std::isinf(value)) return std::isnan(value) ? "nan" : "inf";
    return printed("%.*f", std::clamp(places, 0, 30), value * (1 + 1e-15));
}

int copy_text(char *to, size_t room, const std::string &text) {
    size_t size = std::min(text.size(), room - 1);
    if (room) memcpy(to, text.data(), size), to[size] = 0;
    return (int)text.size();
}

uint32_t noise() {
    static uint64_t state = start().seed + start().rtc;
    state = state * 6364136223846793005ull + 1442695040888963407ull;
    return (uint32_t)(state >> 32);
}

}  // namespace hil

int hil_vsnprintf(char *to, size_t room, const char *format, va_list arguments) {
    return hil::copy_text(to, room, hil::format(format, arguments));
}

int hil_sscanf(const char *text, const char *format, ...) {
    std::string narrow;
    for (const char *at = format; *at; narrow += *at++) {
        if (*at != '%') continue;
        do narrow += *at++;
        while (isdigit((unsigned char)*at) || *at == '*');
        if (at[0] == 'l' && at[1] && strchr("diuxXo", at[1])) at++;
        if (!*at) break;
    }
    va_list list;
    va_start(list, format);
    int count = vsscanf(text, narrow.c_str(), list);
    va_end(list);
    return count;
}
