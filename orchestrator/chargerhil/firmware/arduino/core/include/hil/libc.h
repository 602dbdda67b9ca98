// The parts of the C library that would meet the host's `long`, clock, console or process.
#pragma once

template <class To, class... A> int hil_sprintf(To &&to, const char *format, A... arguments) {
    std::string text = hil::format(format, {hil::Arg(arguments)...});
    if constexpr (std::extent_v<std::remove_reference_t<To>> > 0)
        if (text.size() >= sizeof to) hil::crash("sprintf wrote past the end of its buffer");
    return hil::copy_text((char *)to, text.size() + 1, text);
}
template <class... A> int hil_sprintf(void *to, const char *format, A... arguments) {  // for `char to[n]`
    return hil_sprintf((char *)to, format, arguments...);
}
template <class... A> int hil_snprintf(void *to, size_t room, const char *format, A... arguments) {
    return hil::copy_text((char *)to, room, hil::format(format, {hil::Arg(arguments)...}));
}
int hil_puts(const char *text, const char *ending = "\n");
template <class... A> int hil_printf(const char *format, A... arguments) {
    return hil_puts(hil::format(format, {hil::Arg(arguments)...}).c_str(), "");
}
int hil_vsnprintf(char *to, size_t room, const char *format, va_list arguments);
int hil_sscanf(const char *text, const char *format, ...);
inline int hil_vsprintf(char *to, const char *format, va_list list) { return hil_vsnprintf(to, INT_MAX, format, list); }
inline int hil_vprintf(const char *format, va_list list) { return hil_puts(hil::format(format, list).c_str(), ""); }
inline int hil_putchar(int byte) { return hil_printf("%c", byte); }
time_t hil_time(time_t *to);
int hil_gettimeofday(struct timeval *to, void *zone);
int hil_settimeofday(const struct timeval *to, const void *zone);
[[noreturn]] void hil_exit(int status);

namespace std {
using ::hil_exit, ::hil_printf, ::hil_puts, ::hil_snprintf, ::hil_sprintf, ::hil_sscanf, ::hil_time;
using ::hil_putchar, ::hil_vprintf, ::hil_vsnprintf, ::hil_vsprintf;
}

#ifndef HIL_CORE
#undef sprintf
#undef snprintf
#undef vsprintf
#undef vsnprintf
#undef putchar
#undef assert
#define printf(...) hil_printf(__VA_ARGS__)
#define sprintf(...) hil_sprintf(__VA_ARGS__)
#define snprintf(...) hil_snprintf(__VA_ARGS__)
#define vprintf(...) hil_vprintf(__VA_ARGS__)
#define vsprintf(...) hil_vsprintf(__VA_ARGS__)
#define vsnprintf(...) hil_vsnprintf(__VA_ARGS__)
#define sscanf(...) hil_sscanf(__VA_ARGS__)
#define puts(...) hil_puts(__VA_ARGS__)
#define putchar(...) hil_putchar(__VA_ARGS__)
#define gettimeofday(...) hil_gettimeofday(__VA_ARGS__)
#define settimeofday(...) hil_settimeofday(__VA_ARGS__)
#define assert(...) ((__VA_ARGS__) ? (void)0 : hil::crash("assert(" #__VA_ARGS__ ") failed", __FILE__, __LINE__))
#endif
