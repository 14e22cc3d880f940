// Prints every sample and beat, for `pulsegen monitor` and the students' page to show and record.
// Connect the sensor's output to A0, its supply to 5 V (3.3 V on a 3.3 V board) and its ground to GND.
#include <PulseMonitor.h>

PulseMonitor pulse;  // on A0. Or write pulse(A2), pulse(A1, pulsegen::KY039), or pulse(Wire) for a MAX30102

void setup() {
  Serial.begin(PulseMonitor::BAUD);
  pulse.begin(Serial);
}

void loop() { pulse.update(); }
