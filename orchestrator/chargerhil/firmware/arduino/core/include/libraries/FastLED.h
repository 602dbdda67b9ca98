// FastLED's colours and strips, which reports can read. Its effects and palettes are inert.
#pragma once
#include <vector>

struct CHSV {
    union { uint8_t h, hue; };
    union { uint8_t s, sat, saturation; };
    union { uint8_t v, val, value; };
    CHSV(uint8_t h = 0, uint8_t s = 0, uint8_t v = 0) : h(h), s(s), v(v) {}
};

struct CRGB {
    union { uint8_t r, red; };
    union { uint8_t g, green; };
    union { uint8_t b, blue; };
    enum HTMLColorCode {
        Black = 0, White = 0xFFFFFF, Red = 0xFF0000, Green = 0x008000, Lime = 0x00FF00, Blue = 0x0000FF, Yellow = 0xFFFF00,
        Orange = 0xFFA500, DarkOrange = 0xFF8C00, OrangeRed = 0xFF4500, Gold = 0xFFD700, Purple = 0x800080, Magenta = 0xFF00FF,
        Violet = 0xEE82EE, Pink = 0xFFC0CB, DeepPink = 0xFF1493, HotPink = 0xFF69B4, Cyan = 0x00FFFF, Aqua = 0x00FFFF,
        Teal = 0x008080, Navy = 0x000080, Gray = 0x808080, Grey = 0x808080, DarkRed = 0x8B0000, DarkGreen = 0x006400,
        DarkBlue = 0x00008B, Indigo = 0x4B0082, GreenYellow = 0xADFF2F, SkyBlue = 0x87CEEB, Brown = 0xA52A2A
    };

    constexpr CRGB(uint8_t r, uint8_t g, uint8_t b) : r(r), g(g), b(b) {}
    constexpr CRGB(uint32_t code = 0) : CRGB(code >> 16, code >> 8, code) {}
    CRGB(hil::Colour colour) : CRGB(colour.red, colour.green, colour.blue) {}
    // FastLED's wheel gives yellow more room: green is at 96 and blue at 160.
    CRGB(const CHSV &c) : CRGB(hil::from_hue(c.h < 64 ? c.h / 384.0 : c.h < 160 ? (c.h - 32) / 192.0 : (c.h + 32) / 288.0, c.s, c.v)) {}
    template <class T, HIL_IF(hil::is_inert<T>)> CRGB(const T &) : CRGB() {}
    CRGB &setRGB(uint8_t r, uint8_t g, uint8_t b) { return *this = CRGB(r, g, b); }
    CRGB &setHSV(uint8_t h, uint8_t s, uint8_t v) { return *this = CHSV(h, s, v); }
    CRGB &setHue(uint8_t h) { return setHSV(h, 255, 255); }
    CRGB &nscale8(uint8_t by) { return setRGB(r * (by + 1) >> 8, g * (by + 1) >> 8, b * (by + 1) >> 8); }
    CRGB &nscale8_video(uint8_t by) { return nscale8(by); }
    CRGB &fadeToBlackBy(uint8_t by) { return nscale8(255 - by); }
    CRGB &fadeLightBy(uint8_t by) { return nscale8(255 - by); }
    CRGB &operator+=(const CRGB &c) { return setRGB(std::min(r + c.r, 255), std::min(g + c.g, 255), std::min(b + c.b, 255)); }
    CRGB &operator|=(const CRGB &c) { return setRGB(std::max(r, c.r), std::max(g, c.g), std::max(b, c.b)); }
    uint8_t &operator[](int part) { return part == 0 ? r : part == 1 ? g : b; }
    bool operator==(const CRGB &c) const { return r == c.r && g == c.g && b == c.b; }
    bool operator!=(const CRGB &c) const { return !(*this == c); }
    explicit operator bool() const { return r || g || b; }
};

inline void fill_solid(CRGB *pixels, int count, const CRGB &colour) { std::fill_n(pixels, count, colour); }
inline void fill_rainbow(CRGB *pixels, int count, uint8_t hue, uint8_t step = 5) { while (count--) *pixels++ = CHSV(hue, 240, 255), hue += step; }
inline void fadeToBlackBy(CRGB *pixels, int count, uint8_t by) { while (count--) pixels++->fadeToBlackBy(by); }

#define HIL_EVERY(unit, period) if (static hil::Ns last = hil::uptime(); hil::read_clock() - last >= (period) * hil::unit && (last = hil::uptime(), true))
#define EVERY_N_MILLISECONDS(period) HIL_EVERY(MS, period)
#define EVERY_N_MILLIS(period) HIL_EVERY(MS, period)
#define EVERY_N_SECONDS(period) HIL_EVERY(SECOND, period)
#define FASTLED_USING_NAMESPACE

class CFastLED : public hil::Inert {
    struct Strip { int pin; CRGB *pixels; int count; };
    int brightness = 255;
    static std::vector<Strip> &strips() { return hil::the<std::vector<Strip>>(); }

  public:
    constexpr CFastLED() : Inert(hil::Part{"FastLED"}) {}
    template <int CHIP, int PIN, auto...> CFastLED &addLeds(CRGB *pixels, int first, int count = -1) {
        return strips().push_back(count < 0 ? Strip{PIN, pixels, first} : Strip{PIN, pixels + first, count}), *this;
    }
    void setBrightness(uint8_t value) { brightness = value; }
    uint8_t getBrightness() { return (uint8_t)brightness; }
    void show() { for (Strip &strip : strips()) hil::show_pixels(strip.pin, (hil::Colour *)strip.pixels, strip.count, brightness); }
    void delay(uint32_t duration_ms) { show(), ::delay(duration_ms); }
    void showColor(const CRGB &colour) {
        for (Strip &strip : strips()) hil::show_pixels(strip.pin, (hil::Colour *)std::vector<CRGB>(strip.count, colour).data(), strip.count, brightness);
    }
    void clear(bool shows = false) {
        for (Strip &strip : strips()) fill_solid(strip.pixels, strip.count, CRGB());
        if (shows) show();
    }
};
inline CFastLED FastLED;
