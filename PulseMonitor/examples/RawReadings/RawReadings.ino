// Prints every sample as the sensor gave it, however slow loop() is. Open the Serial Plotter at 115200 baud.
// Connect the sensor's output to A0, its supply to 5 V (3.3 V on a 3.3 V board) and its ground to GND.
#include <PulseMonitor.h>

PulseMonitor pulse;  // on A0. Or write pulse(A2), pulse(A1, pulsegen::KY039), or pulse(Wire) for a MAX30102

// For a MAX30102, pulse.red() and pulse.infrared() give this sample's two channels.
void printSample(uint32_t, int32_t raw, int32_t) { Serial.println(raw); }

void setup() {
  Serial.begin(115200);
  pulse.onSample(printSample);
  pulse.begin();
}

void loop() { pulse.update(); }
