// Shows the heart rate on a 128 by 64 OLED, and "--" when there is none. oled.h draws it, with no other library.
// Connect the sensor's output to A0, its supply to 5 V (3.3 V on a 3.3 V board) and its ground to GND.
// Connect the display's VCC and GND likewise, and its SDA and SCL to the board's.
#include <PulseMonitor.h>

#include "oled.h"

PulseMonitor pulse;  // on A0. Or write pulse(A2), pulse(A1, pulsegen::KY039), or pulse(Wire) for a MAX30102

void setup() {
  pulse.begin();
  oled::begin();
}

void loop() {
  pulse.update();
  showRate(pulse.bpm());
}
