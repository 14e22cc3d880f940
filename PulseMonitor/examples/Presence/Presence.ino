// Says whether someone's pulse is there, and if not, why. Open the Serial Monitor at 115200 baud.
// Connect the sensor's output to A0, its supply to 5 V (3.3 V on a 3.3 V board) and its ground to GND.
#include <PulseMonitor.h>

using pulsegen::Signal;

PulseMonitor pulse;  // on A0. Or write pulse(A2), pulse(A1, pulsegen::KY039), or pulse(Wire) for a MAX30102

void setup() {
  Serial.begin(115200);
  pulse.begin();
}

void loop() {
  static Signal told;
  pulse.update();
  if (pulse.signal() == told) return;
  told = pulse.signal();
  if (told == Signal::Pulse) Serial.println(F("There is a pulse."));
  if (told == Signal::NoPulse) Serial.println(F("There is no pulse."));
  if (told == Signal::NoFinger) Serial.println(F("There is no finger on the sensor."));
  if (told == Signal::TooDark) Serial.println(F("Too little light arrives."));
  if (told == Signal::Saturated) Serial.println(F("The reading is at its limit."));
  if (told == Signal::NoSensor) Serial.println(F("Check the sensor and its pin."));
}
