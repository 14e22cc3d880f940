// A servo swings with each beat. On an ESP32, install ESP32Servo and include that in place of Servo.
// Connect the sensor's output to A0, its supply to 5 V (3.3 V on a 3.3 V board) and its ground to GND.
// Connect the servo's signal wire to SERVO_PIN. Give it a supply of its own, or it will disturb the sensor.
#include <PulseMonitor.h>
#include <Servo.h>

const int SERVO_PIN = 5;

PulseMonitor pulse;  // on A0. Or write pulse(A2), pulse(A1, pulsegen::KY039), or pulse(Wire) for a MAX30102
Servo heart;

void setup() {
  heart.attach(SERVO_PIN);
  pulse.begin();
}

void loop() {
  pulse.update();
  heart.write(pulse.isBeating() ? 120 : 60);
}
