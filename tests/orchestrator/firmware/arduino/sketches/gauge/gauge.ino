// A gauge with a switched divider, which prints more than the port can carry without waiting.
const int ENABLE = 6, LED = 13;

long millivolts() {
  long sum = 0;
  digitalWrite(ENABLE, HIGH);
  delay(30);
  for (int i = 0; i < 8; i++) sum += analogRead(A0);
  digitalWrite(ENABLE, LOW);
  return (sum * 6600 / 8192 + 25) / 50 * 50;
}

void setup() {
  Serial.begin(2400);
  pinMode(ENABLE, OUTPUT);
  pinMode(LED, OUTPUT);
  delay(50);
}

void loop() {
  long level = millivolts();
  digitalWrite(LED, level < 3500);
  Serial.print("The cell is at ");
  Serial.print(level);
  Serial.print(" mV, which is ");
  Serial.print(constrain(map(level, 3300, 4200, 0, 100), 0, 100));
  Serial.println(" % of what it can hold when it is new");
  Serial.flush();
}
