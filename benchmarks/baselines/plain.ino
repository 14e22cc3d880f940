// The signal chain written plainly: it reads, filters and prints inside the interrupt.
#include <TimerOne.h>

#include "pulse_filter.h"

const int LED_PIN = 5;
PulseFilter filter;
bool lit, started;
int ledOff;

void tick() {
  const int reading = analogRead(A0);
  lit = !lit;
  digitalWrite(LED_PIN, lit ? LOW : HIGH);
  if (lit) {
    ledOff = reading;
    return;
  }
  const int x = reading - ledOff;
  if (!started) filter.reset(x);
  started = true;
  Serial.print(micros());
  Serial.print(' ');
  Serial.print(x);
  Serial.print(' ');
  Serial.println(filter.step(x));
}

void setup() {
  Serial.begin(115200);
  Serial.println("# bandpass IIR filter");
  Serial.println("# fs=30 Hz, period=33332 usec");
  Serial.println("#  H(z) = 32(1-z^-2)/(32 + -48z^-1 + 17z^-2)");
  Serial.println("# using direct implementation");
  Serial.println("#  microsec raw   filtered");
  pinMode(LED_PIN, OUTPUT);
  digitalWrite(LED_PIN, HIGH);
  Timer1.initialize(500000 / 30);
  Timer1.attachInterrupt(tick);
}

void loop() {}
