// A stand-in for Arduino's Servo on an Uno. It uses Timer1 as that does: counting up in half microseconds, with a
// compare match at each edge, and starting again from 0 every 20 ms.
#ifndef Servo_h
#define Servo_h

#include <Arduino.h>

static uint8_t servoPin;
static volatile uint16_t servoCounts = 3000;

ISR(TIMER1_COMPA_vect) {
  static bool isHigh;
  isHigh = !isHigh;
  if (isHigh) TCNT1 = 0;
  digitalWrite(servoPin, isHigh);
  OCR1A = isHigh ? TCNT1 + servoCounts : 40000;
}

struct Servo {
  void attach(uint8_t pin) {
    pinMode(servoPin = pin, OUTPUT);
    TCCR1A = 0;
    TCCR1B = _BV(CS11);
    TCNT1 = 0;
    TIFR1 = _BV(OCF1A);
    TIMSK1 |= _BV(OCIE1A);
  }

  void write(int degrees) {
    const uint16_t counts = 2 * map(degrees, 0, 180, 544, 2400);
    noInterrupts();
    servoCounts = counts;
    interrupts();
  }
};

#endif
