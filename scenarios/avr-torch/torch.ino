// A rechargeable torch: an ATmega328P at 8 MHz and 3.3 V, an SD8065B and one Li-ion cell.
//
// The charger has one status pin, which is low while it charges. Released, it may mean full, no
// cell, a reversed cell or no input, so the sketch also measures BAT and VIN. It samples in blocks,
// judges each block, and reports a status only once several blocks agree.

#include <avr/sleep.h>

const uint8_t CHRG_PIN = 2, BUTTON_PIN = 4, LAMP_PIN = 7, HOLD_PIN = 8, LED_PIN = 13;
const uint8_t VBAT_PIN = A0, VIN_PIN = A1;
const uint16_t VBAT_FULL_SCALE_MV = 6600, VIN_FULL_SCALE_MV = 13200;  // dividers of 1/2 and 1/4

const uint8_t SAMPLE_MS = 50, BLOCK_SAMPLES = 5, AGREEING_BLOCKS = 3, BLOCKS_PER_REPORT = 4;
const uint16_t PLUGGED_MV = 4050;       // the chip is sure to be on from 4.0 V
const uint16_t STARVED_MV = 4200;       // it gives no current under 4.25 V, though CHRG stays low
const uint16_t HEADROOM_MV = 150;       // it sleeps unless VIN is this far above BAT
const uint16_t FULL_MV = 4000;          // under the lowest recharge threshold, 4.058 V
const uint16_t SHORTED_MV = 500;
const uint16_t EMPTY_MV = 3000;
const uint8_t EMPTY_BLOCKS = 20;
const uint16_t BLINK_GAP_MS = 3200;     // with no cell, CHRG blinks at least every 3 s
const uint16_t BOUNCE_MS = 600;         // a plug does not bounce for this long
const uint32_t CHARGE_LIMIT_MS = 8UL * 3600 * 1000;
const uint8_t BLOCKS_PER_PERCENT = 16;  // the gauge moves by at most 1 % in 4 s

enum Status : uint8_t { UNKNOWN, CHARGING, FULL, DISCHARGING, NO_BATTERY, FAULT };
const char *const STATUS_NAMES[] = {"unknown", "charging", "full", "discharging", "no_battery", "fault"};

// Resting voltage at 0, 10, ... 100 %.
const int16_t RESTING_MV[] = {3000, 3290, 3450, 3560, 3630, 3700, 3810, 3910, 4020, 4100, 4180};

Status status = UNKNOWN;
uint16_t vbatMv, vinMv;
int16_t chargeRiseMv = 80;  // what the charge current adds to BAT; measured at each plugging in
int8_t percent = -1;
bool lampOn;

// The no-cell pulses are shorter than the time between samples, so an interrupt notes CHRG's edges.
volatile uint32_t firstEdgeMs, lastEdgeMs;
volatile bool restless;

void chrgChanged() {
  lastEdgeMs = millis();
  if (!restless) firstEdgeMs = lastEdgeMs;
  restless = true;
}

enum Activity : uint8_t { STILL, UNSURE, BLINKING };

Activity chrgActivity(bool chrgLow) {
  noInterrupts();
  // A low that lasts is a real charge; a release that lasts may still be the gap between two pulses.
  if (millis() - lastEdgeMs > (chrgLow ? BOUNCE_MS : BLINK_GAP_MS)) restless = false;
  Activity activity = !restless ? STILL : lastEdgeMs - firstEdgeMs > BOUNCE_MS ? BLINKING : UNSURE;
  interrupts();
  return activity;
}

uint16_t readMv(uint8_t pin, uint16_t fullScaleMv) {
  return (uint32_t)analogRead(pin) * fullScaleMv / 1024;
}

// The median ignores a sample that met a load pulse or a bouncing plug.
uint16_t median(uint16_t *values) {
  for (uint8_t i = 1; i < BLOCK_SAMPLES; i++) {
    for (uint8_t j = i; j > 0 && values[j] < values[j - 1]; j--) {
      uint16_t larger = values[j - 1];
      values[j - 1] = values[j];
      values[j] = larger;
    }
  }
  return values[BLOCK_SAMPLES / 2];
}

// A load above the termination current keeps the chip charging for ever.
bool overdue(bool charging) {
  static uint32_t startMs;
  static bool late;
  if (!charging) startMs = millis();
  late = charging && (late || millis() - startMs > CHARGE_LIMIT_MS);
  return late;
}

// UNKNOWN means that it is too early to say.
Status judge(bool chrgLow) {
  Activity activity = chrgActivity(chrgLow);
  bool late = overdue(chrgLow);
  if (!chrgLow && (vinMv < PLUGGED_MV || vinMv < vbatMv + HEADROOM_MV)) {
    restless = false;
    return DISCHARGING;
  }
  if (vbatMv < SHORTED_MV) return FAULT;  // shorted or reversed
  if (vbatMv >= FULL_MV && activity != STILL) return activity == BLINKING ? NO_BATTERY : UNKNOWN;
  if (chrgLow) return late || vinMv < STARVED_MV ? FAULT : CHARGING;
  return vbatMv >= FULL_MV ? FULL : FAULT;  // it should be charging: PROG is open
}

int8_t percentAt(int16_t restingMv) {
  if (restingMv <= RESTING_MV[0]) return 0;
  for (uint8_t i = 1; i <= 10; i++) {
    int16_t lowMv = RESTING_MV[i - 1], highMv = RESTING_MV[i];
    if (restingMv < highMv) return map(restingMv, lowMv, highMv, 10 * i - 10, 10 * i);
  }
  return 100;
}

// The voltage jumps with the current, so the gauge only creeps toward it, and only the right way.
void updateGauge() {
  static uint8_t blocks;
  if (status == NO_BATTERY || vbatMv < SHORTED_MV) {
    percent = -1;
    return;
  }
  int8_t target = status == FULL ? 100 : percentAt(vbatMv - (status == CHARGING ? chargeRiseMv : 0));
  if (percent < 0) percent = target;
  if (status != FULL && ++blocks < BLOCKS_PER_PERCENT) return;
  blocks = 0;
  if (target > percent && (status == CHARGING || status == FULL)) percent++;
  if (target < percent && status != CHARGING) percent--;
}

void settle(Status seen) {
  static Status candidate;
  static uint8_t agreeing;
  static uint16_t unpluggedMv;
  if (seen != candidate) agreeing = 0;
  candidate = seen;
  if (agreeing < AGREEING_BLOCKS) agreeing++;
  if (agreeing < AGREEING_BLOCKS || seen == UNKNOWN) return;
  if (seen == CHARGING && status == DISCHARGING) chargeRiseMv = max(0, (int16_t)(vbatMv - unpluggedMv));
  if (seen == DISCHARGING) unpluggedMv = vbatMv;
  status = seen;
  updateGauge();
}

void report() {
  Serial.print(F("state="));
  Serial.print(STATUS_NAMES[status]);
  Serial.print(F(" vbat="));
  Serial.print(vbatMv);
  if (percent >= 0) {
    Serial.print(' ');
    Serial.print(percent);
    Serial.print('%');
  }
  Serial.println();
}

// The torch holds its own power on, and lets go before the cell is ruined. The plug switches it on again.
void holdPower() {
  static uint8_t emptyBlocks;
  emptyBlocks = status == DISCHARGING && vbatMv < EMPTY_MV ? min(emptyBlocks + 1, EMPTY_BLOCKS) : 0;
  digitalWrite(HOLD_PIN, emptyBlocks < EMPTY_BLOCKS);
}

void finishBlock(bool chrgLow) {
  static uint8_t blocks;
  Status before = status;
  settle(judge(chrgLow));
  holdPower();
  blocks++;
  if (status != UNKNOWN && (status != before || blocks % BLOCKS_PER_REPORT == 0)) report();
  bool trouble = status == FAULT || status == NO_BATTERY;
  digitalWrite(LED_PIN, trouble ? blocks & 1 : status == CHARGING);
}

void sample() {
  static uint16_t vbats[BLOCK_SAMPLES], vins[BLOCK_SAMPLES];
  static uint8_t count, chrgLows;
  vbats[count] = readMv(VBAT_PIN, VBAT_FULL_SCALE_MV);
  vins[count] = readMv(VIN_PIN, VIN_FULL_SCALE_MV);
  chrgLows += digitalRead(CHRG_PIN) == LOW;
  if (++count < BLOCK_SAMPLES) return;
  vbatMv = median(vbats);
  vinMv = median(vins);
  finishBlock(chrgLows > BLOCK_SAMPLES / 2);
  count = chrgLows = 0;
}

// The button, or an L on the console, switches the lamp.
void switchLamp() {
  static bool wasPressed;
  bool pressed = digitalRead(BUTTON_PIN) == LOW;
  if ((pressed && !wasPressed) || Serial.read() == 'L') lampOn = !lampOn;
  wasPressed = pressed;
  if (status == DISCHARGING && percent == 0) lampOn = false;
  digitalWrite(LAMP_PIN, lampOn);
}

void setup() {
  Serial.begin(38400);
  pinMode(CHRG_PIN, INPUT_PULLUP);
  pinMode(BUTTON_PIN, INPUT_PULLUP);
  pinMode(LAMP_PIN, OUTPUT);
  pinMode(LED_PIN, OUTPUT);
  pinMode(HOLD_PIN, OUTPUT);
  holdPower();
  chrgChanged();  // a pulse may have just been missed
  attachInterrupt(digitalPinToInterrupt(CHRG_PIN), chrgChanged, CHANGE);
  set_sleep_mode(SLEEP_MODE_IDLE);
}

void loop() {
  static uint32_t sampledMs = millis();
  if (millis() - sampledMs >= SAMPLE_MS) {  // a difference stays right when millis() wraps
    sampledMs += SAMPLE_MS;
    sample();
    switchLamp();
  }
  sleep_mode();
}
