// Printing, String and the helpers, with nothing that depends on the width of int.
#define SHOW(value) Serial.println(value)

void setup() {
  Serial.begin(57600);
  SHOW(-12345); SHOW(4000000000UL); SHOW('x'); SHOW((byte)200); SHOW(true); SHOW(F("flash"));
  Serial.println(255, HEX); Serial.println(5, BIN); Serial.println(64, OCT); Serial.println(-1L, HEX);
  SHOW(3.14159); SHOW(-0.5); SHOW(1.999); SHOW(0.126); SHOW(5e9); SHOW(sqrt(-1.0));
  Serial.println(2.5, 0); Serial.println(3.14159, 4); Serial.println(-0.004);
  SHOW(Serial.print("abc")); Serial.write(65); Serial.write("BC"); Serial.println();

  String text = String("  Cell ") + 3 + ':' + 3.7 + "V " + 70000L + ' ';
  SHOW(text.length()); text.trim(); SHOW(text);
  SHOW(text.indexOf(':')); SHOW(text.indexOf("zz")); SHOW(text.lastIndexOf('0')); SHOW(text.substring(5, 8));
  SHOW(text.substring(8, 5)); SHOW(text.substring(99)); SHOW(text.startsWith("Cell")); SHOW(text.endsWith("x"));
  text.replace("00", "-"); text.remove(0, 2); text.toUpperCase(); SHOW(text); SHOW(text.equalsIgnoreCase("ll 3:3.70v 7--"));
  SHOW(String(255, HEX)); SHOW(String(1.2345, 3)); SHOW(String("42abc").toInt()); SHOW(String("4.25").toFloat());
  SHOW("a" + String(1)); SHOW(String("a") < String("b")); SHOW(String("b") == "b");

  char line[40];
  snprintf(line, sizeof line, "%ld %lu %04x %-3d|%s", -70000L, 4000000000UL, 171, 7, "end"); SHOW(line);
  SHOW(dtostrf(3.14159, 7, 2, line)); SHOW(ltoa(-70000L, line, 10)); SHOW(itoa(255, line, 16));
  SHOW(map(3700, 3300, 4200, 0, 100)); SHOW(map(3000, 3300, 4200, 0, 100)); SHOW(constrain(120, 0, 100));
  SHOW(min(3, 2.5)); SHOW(max(-1, 1)); SHOW(abs(-4)); SHOW(sq(12)); SHOW(highByte(0x1234)); SHOW(bitRead(B0100, 2));
  SHOW(word(1, 2)); SHOW(isDigit('7')); SHOW(isAlpha('7'));

  unsigned long nearly = 0xFFFFFFF0UL;
  SHOW(sizeof(long)); SHOW(sizeof(long long)); SHOW(sizeof(millis())); SHOW(sizeof(1UL));
  SHOW(nearly + 0x20); SHOW((long)(5 - nearly)); SHOW(100000UL * 100000UL); SHOW(~0UL); SHOW((long)nearly);
}

void loop() {
  if (Serial.available()) {
    SHOW(Serial.parseInt());
    SHOW(Serial.parseFloat());
    SHOW(Serial.readStringUntil('\n'));
  }
}
