// A strip of clocked pixels, whose colours reports can read.
#pragma once
#include "Adafruit_NeoPixel.h"

enum { DOTSTAR_RGB, DOTSTAR_RBG, DOTSTAR_GRB, DOTSTAR_GBR, DOTSTAR_BRG, DOTSTAR_BGR };

struct Adafruit_DotStar : Adafruit_NeoPixel {
    Adafruit_DotStar(uint16_t count, int = 0) : Adafruit_NeoPixel(count, -1) {}
    Adafruit_DotStar(uint16_t count, int data_pin, int, int = 0) : Adafruit_NeoPixel(count, data_pin) {}
};
