// An LED lights up with each beat, and then fades.
// Connect the sensor's output to A0, its supply to 5 V (3.3 V on a 3.3 V board) and its ground to GND.
// Put an LED with 680 ohms between FADE_PIN and GND.
#include <PulseMonitor.h>

#ifdef ESP32  // its flash memory has the usual pin
const int FADE_PIN = 4;
#else
const int FADE_PIN = 9;
#endif

PulseMonitor pulse;  // on A0. Or write pulse(A2), pulse(A1, pulsegen::KY039), or pulse(Wire) for a MAX30102
int brightness;

void setup() {
  pinMode(FADE_PIN, OUTPUT);
  pulse.begin();
}

void loop() {
  pulse.update();
  brightness = pulse.isBeating() ? 255 : brightness * 9 / 10;
  analogWrite(FADE_PIN, brightness);
  delay(20);
}
