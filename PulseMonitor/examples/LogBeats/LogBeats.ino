// Prints a line for each beat, to paste into a spreadsheet. A 0 means unknown. Open the Serial Monitor at 115200 baud.
// Connect the sensor's output to A0, its supply to 5 V (3.3 V on a 3.3 V board) and its ground to GND.
#include <PulseMonitor.h>

PulseMonitor pulse;  // on A0. Or write pulse(A2), pulse(A1, pulsegen::KY039), or pulse(Wire) for a MAX30102

void setup() {
  Serial.begin(115200);
  Serial.println(F("time_ms,interval_ms,bpm"));
  pulse.begin();
}

void loop() {
  pulse.update();
  while (pulse.sawBeat()) {
    Serial.print(pulse.beatTimeMs());
    Serial.print(',');
    Serial.print(pulse.intervalMs());
    Serial.print(',');
    Serial.println(pulse.bpm());
  }
}
