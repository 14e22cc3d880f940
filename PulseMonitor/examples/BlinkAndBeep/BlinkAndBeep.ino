// Blinks and beeps with each beat.
// Connect the sensor's output to A0, its supply to 5 V (3.3 V on a 3.3 V board) and its ground to GND.
// Put an LED between BLINK_PIN and GND, and a passive buzzer between BUZZER_PIN and GND, each with 680 ohms.
#include <PulseMonitor.h>

#ifdef ESP32  // its flash memory has the usual pins
const int BLINK_PIN = 2;
const int BUZZER_PIN = 4;
#else
const int BLINK_PIN = 13;
const int BUZZER_PIN = 8;
#endif

PulseMonitor pulse;  // on A0. Or write pulse(A2), pulse(A1, pulsegen::KY039), or pulse(Wire) for a MAX30102
bool wasBeating;

void setup() {
  pinMode(BLINK_PIN, OUTPUT);
  pulse.begin();
}

void loop() {
  pulse.update();
  const bool isBeating = pulse.isBeating();
  digitalWrite(BLINK_PIN, isBeating ? HIGH : LOW);
  if (isBeating && !wasBeating) tone(BUZZER_PIN, 880, 30);
  wasBeating = isBeating;
}
