// Prints the heart rate with each beat. Open the Serial Monitor at 115200 baud. A 0 means that it is not yet sure.
// Connect the sensor's output to A0, its supply to 5 V (3.3 V on a 3.3 V board) and its ground to GND.
#include <PulseMonitor.h>

PulseMonitor pulse;  // on A0. Or write pulse(A2), pulse(A1, pulsegen::KY039), or pulse(Wire) for a MAX30102

void setup() {
  Serial.begin(115200);
  if (!pulse.begin()) Serial.println(F("Check the sensor and its pin."));
}

void loop() {
  pulse.update();
  if (pulse.sawBeat()) Serial.println(pulse.bpm());
}
