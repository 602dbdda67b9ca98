// What stands in for a part that is not modelled: it takes any call, counts as zero, and receives nothing.
// inert.py makes members.h from the names that the sketch puts after a dot.
#pragma once

#define HIL_PARAMETERS hil::Arg a = {}, hil::Arg b = {}, hil::Arg c = {}, hil::Arg d = {}, hil::Arg e = {}, hil::Arg f = {}, const A &...
#define HIL_ARGUMENTS {a, b, c, d, e, f}
#define HIL_METHOD(name, truth) \
    template <class... A> Inert name(HIL_PARAMETERS) const { return hil_call(#name, truth, HIL_ARGUMENTS); }
#define HIL_TYPE(name) \
    template <class... A> name(hil::Arg, HIL_PARAMETERS) : name() {} \
    template <class T, HIL_IF(!hil::is_inert<T>)> name(const T &from) : Inert(hil::Part{#name, hil::truth_of(from)}) {} \
    explicit name(const hil::Inert &from) : Inert(hil::Part{#name, from.hil_part.truth}) {} \
    constexpr name() : Inert(hil::Part{#name}) {} \
    using Inert::operator=;

namespace hil {

struct Part { const char *name; bool truth = true; };

template <class T> bool truth_of(const T &value) {
    if constexpr (std::is_same_v<T, int>) return value;
    else return true;
}

struct Inert : Stream, InertMark {
    Part hil_part;

    constexpr explicit Inert(Part part) : hil_part(part) {}
    Inert hil_call(const char *method, bool truth, Args arguments) const {
        return call_inert(hil_part.name, method, arguments), Inert(Part{hil_part.name, truth});
    }

    template <class T> static constexpr bool is_plain =
        std::is_enum_v<T> || std::is_same_v<T, std::string> || (std::is_class_v<T> && std::is_trivial_v<T>);
    operator int() const { return answer_inert(hil_part.name), 0; }
    template <class T, HIL_IF(std::is_same_v<T, bool>)> operator T() const { return answer_inert(hil_part.name), hil_part.truth; }
    template <class T, HIL_IF(is_plain<T>), class = void> operator T() const { return T(); }
    template <class T, HIL_IF(is_inert<T> && std::is_default_constructible_v<T>)> operator T &() const {
        auto &other = the<std::remove_cv_t<T>>();
        return other.hil_part.truth = hil_part.truth, other;
    }
    template <class T> operator T *() const {
        using Plain = std::remove_cv_t<T>;
        alignas(16) static char zeros[4096];
        if constexpr (std::is_function_v<T>) return nullptr;
        else if constexpr (std::is_convertible_v<Inert *, Plain *> && !std::is_void_v<Plain>) return new Inert(*this);
        else if constexpr (std::is_convertible_v<Plain *, Inert *>) return new Plain();  // the sketch may delete it
        else return (T *)zeros;
    }
    // Libraries disagree on whether success is 0 or 1, so a call that succeeded equals both. Only NULL is a long.
    template <class T> bool operator==(const T &other) const {
        if constexpr (std::is_same_v<T, bool>) return other == hil_part.truth;
        else if constexpr (std::is_same_v<T, decltype(NULL)>) return false;
        else if constexpr (is_number<T>) return (double)other == 0 || ((double)other == 1 && hil_part.truth);
        else return is_inert<T>;
    }
    template <class T> bool operator!=(const T &other) const { return !(*this == other); }
    bool operator!() const { return answer_inert(hil_part.name), !hil_part.truth; }

    template <class T> Inert &operator=(const T &value) { return hil_call("", true, {value}), *this; }
    Inert &operator=(Args) { return *this; }
#define HIL_IGNORED(symbol) template <class T> Inert &operator symbol(const T &) { return *this; }
    HIL_IGNORED(+=) HIL_IGNORED(-=) HIL_IGNORED(*=) HIL_IGNORED(/=) HIL_IGNORED(|=) HIL_IGNORED(&=) HIL_IGNORED(^=)
    Inert &operator++() { return *this; }
    Inert &operator++(int) { return *this; }
    Inert &operator*() const { return *(Inert *)this; }
    Inert *operator->() const { return refuse_if_vital(hil_part.name, ""), (Inert *)this; }
    const char *operator|(const char *otherwise) const { return otherwise; }
    template <class T> T operator|(const T &otherwise) const { return otherwise; }
    template <class T> Inert &operator[](const T &key) const {
        if constexpr (std::is_convertible_v<const T &, const char *> && !is_inert<T>) return inert_named(lasting(std::string(hil_part.name) + "." + key));
        else return **this;
    }
    template <class... A> Inert operator()(HIL_PARAMETERS) const { return hil_call("", hil_part.truth, HIL_ARGUMENTS); }
    static Inert &inert_named(const char *name) {
        static Inert *recent[16];
        static unsigned next;
        Inert *&slot = recent[next++ % 16];
        return slot ? slot->hil_part = Part{name}, *slot : *(slot = new Inert(Part{name}));
    }

    // Sketches for Blynk and SimpleTimer do all their work from this.
    template <class F = int> int setInterval(Arg period_ms, F callback = 0) const {
        if constexpr (std::is_invocable_v<F>) start_timer(Ns(period_ms.real * MS), Ns(period_ms.real * MS), callback);
        return 0;
    }
    bool hil_closed() const { return touch(), false; }
    const char *c_str() const { return ""; }
    size_t write(uint8_t byte) override { return call_inert(hil_part.name, "write", {byte}), 1; }
    size_t write(const uint8_t *bytes, size_t size) override {
        return call_inert(hil_part.name, "text", {std::string((const char *)bytes, size)}), size;
    }
    int available() override { return touch(), 0; }
    int read() override { return touch(), -1; }
    int peek() override { return touch(), -1; }
    template <class T> bool available(const T &) { return available(); }
    template <class... A> Inert read(Arg, HIL_PARAMETERS) { return hil_call("read", false, {}); }
    template <class... A> Inert write(Arg first, HIL_PARAMETERS) { return hil_call("write", true, {first, a, b}); }
    size_t print(const char *text) { return Print::print(text); }
    size_t println(const char *text) { return Print::println(text); }
    template <class... A> size_t print(const A &...values) { return hil_print(0, values...); }
    template <class... A> size_t println(const A &...values) { return print(values...) + Print::println(); }
    template <class... A> auto hil_print(int, const A &...values) -> decltype(std::declval<Print &>().print(values...)) {
        return Print::print(values...);
    }
    template <class... A> size_t hil_print(long, const A &...values) { return call_inert(hil_part.name, "drawText", {values...}), 0; }

#include "members.h"
};

// A switch cannot choose among those conversions.
template <class T> constexpr decltype(auto) label(const T &value) {
    if constexpr (is_inert<T>) return 0;
    else return (value);
}

}  // namespace hil

#define HIL_ON_ZERO(name) template <class T, HIL_IF(hil::is_inert<T>)> auto name(const T &value) { return name((double)(int)value); }
HIL_ON_ZERO(isnan) HIL_ON_ZERO(isinf) HIL_ON_ZERO(abs) HIL_ON_ZERO(fabs) HIL_ON_ZERO(round) HIL_ON_ZERO(floor)
HIL_ON_ZERO(ceil) HIL_ON_ZERO(sqrt) HIL_ON_ZERO(log) HIL_ON_ZERO(log10) HIL_ON_ZERO(sin) HIL_ON_ZERO(cos)
template <class T, class U, HIL_IF(hil::is_inert<T> || hil::is_inert<U>)> double pow(const T &a, const U &b) { return pow(a + 0.0, b + 0.0); }
template <class T, class U, HIL_IF(hil::is_inert<T> || hil::is_inert<U>)> double atan2(const T &a, const U &b) { return atan2(a + 0.0, b + 0.0); }
