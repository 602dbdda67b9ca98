// Outputs, a pull-up, interrupts and both ways of waiting, across the wrap of millis().
const int CHRG = 2, LED = 13, LAMP = 6;
volatile byte falls;
unsigned long toggled;

void fell() { falls++; }

void setup() {
  Serial.begin(57600);
  pinMode(CHRG, INPUT_PULLUP);
  pinMode(LED, OUTPUT);
  pinMode(LAMP, OUTPUT);
  attachInterrupt(digitalPinToInterrupt(CHRG), fell, FALLING);
  delay(50);
  digitalWrite(LAMP, HIGH);
  delayMicroseconds(15000);
  delay(35);
  digitalWrite(LAMP, LOW);
  toggled = millis();
}

void loop() {
  if (millis() - toggled < 250) return;
  toggled += 250;
  digitalWrite(LED, !digitalRead(LED));
  Serial.print(toggled < 100000 ? "wrapped" : "before");
  Serial.print(digitalRead(CHRG) ? " high " : " low ");
  Serial.println(falls);
}
