// Prints two heart rates side by side, once a second. Open the Serial Monitor at 115200 baud.
// Connect the sensors' outputs to A0 and A3, their supplies to 5 V (3.3 V on a 3.3 V board) and their grounds to GND.
#include <PulseMonitor.h>

PulseMonitor first(A0);
PulseMonitor second(A3);  // on a Pico, use A1

void setup() {
  Serial.begin(115200);
  if (!first.begin() || !second.begin()) Serial.println(F("This board can't read both pins."));
}

void loop() {
  static unsigned long printedMs;
  first.update();
  second.update();
  if (millis() - printedMs < 1000) return;
  printedMs = millis();
  Serial.print(first.bpm());
  Serial.print(' ');
  Serial.println(second.bpm());
}
