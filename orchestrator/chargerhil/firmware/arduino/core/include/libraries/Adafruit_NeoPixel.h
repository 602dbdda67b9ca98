// A strip of pixels, whose colours reports can read.
#pragma once
#include <vector>

typedef uint16_t neoPixelType;
enum { NEO_KHZ800, NEO_KHZ400 = 256, NEO_RGB = 1, NEO_RBG, NEO_GRB, NEO_GBR, NEO_BRG, NEO_BGR, NEO_RGBW, NEO_GRBW, NEO_WRGB };

class Adafruit_NeoPixel {
    std::vector<uint32_t> colours;
    int pin, brightness = 255;

  public:
    Adafruit_NeoPixel(uint16_t count = 0, int pin = 6, int = 0) : colours(count), pin(pin) {}
    bool begin() { return true; }
    bool canShow() { return true; }
    void setPin(int number) { pin = number; }
    int getPin() const { return pin; }
    void updateLength(uint16_t count) { colours.assign(count, 0); }
    void updateType(int) {}
    uint16_t numPixels() const { return (uint16_t)colours.size(); }
    void setBrightness(uint8_t value) { brightness = value; }
    uint8_t getBrightness() const { return (uint8_t)brightness; }
    uint32_t getPixelColor(uint16_t at) const { return at < numPixels() ? colours[at] : 0; }
    void setPixelColor(uint16_t at, uint32_t colour) { if (at < numPixels()) colours[at] = colour; }
    void setPixelColor(uint16_t at, uint8_t red, uint8_t green, uint8_t blue, uint8_t white = 0) { setPixelColor(at, Color(red, green, blue, white)); }
    void fill(uint32_t colour = 0, uint16_t first = 0, uint16_t count = 0) {
        for (int at = first; at < (count ? first + count : numPixels()); at++) setPixelColor(at, colour);
    }
    void clear() { fill(); }
    void rainbow(uint16_t hue = 0, int turns = 1, uint8_t saturation = 255, uint8_t value = 255, bool = true) {
        for (int at = 0; at < numPixels(); at++) colours[at] = ColorHSV(hue + at * turns * 65536LL / numPixels(), saturation, value);
    }
    void show() {
        std::vector<hil::Colour> shown;
        auto part = [](uint32_t colour, int shift) { return (uint8_t)std::min((colour >> shift & 255) + (colour >> 24), 255u); };
        for (uint32_t colour : colours) shown.push_back({part(colour, 16), part(colour, 8), part(colour, 0)});
        hil::show_pixels(pin, shown.data(), numPixels(), brightness);
    }

    static uint32_t Color(uint8_t red, uint8_t green, uint8_t blue, uint8_t white = 0) { return (uint32_t)white << 24 | red << 16 | green << 8 | blue; }
    static uint32_t ColorHSV(uint16_t hue, uint8_t saturation = 255, uint8_t value = 255) {
        hil::Colour colour = hil::from_hue(hue / 65536.0, saturation, value);
        return Color(colour.red, colour.green, colour.blue);
    }
    static uint8_t sine8(uint8_t angle) { return uint8_t(128 + 127.5 * sin(angle * PI / 128)); }
    static uint8_t gamma8(uint8_t value) { return uint8_t(pow(value / 255.0, 2.6) * 255 + 0.5); }
    static uint32_t gamma32(uint32_t colour) { return Color(gamma8(colour >> 16), gamma8(colour >> 8), gamma8(colour), gamma8(colour >> 24)); }
};
