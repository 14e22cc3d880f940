// Shares an AVR's ADC between the sampler and analogRead(). Only one source file of a program may include this.
//
// The ADC is off between readings: left on, it would start a conversion of its own whenever the chip goes to sleep.
#pragma once

#include <util/atomic.h>

#include "avr.h"

// Arduino's analogWrite() and analogReference() share a file with its analogRead(), which must give way to the one
// below. Taking that file in here, with the name changed, keeps the linker from looking for it.
extern "C" {
#define analogRead arduinoAnalogRead
#include <wiring_analog.c>
#undef analogRead
#undef sbi
#undef cbi
}

namespace pulsegen {
namespace board {

// The timer that takes the readings gives these.
static uint8_t adcPrescalerBits();
static void collect();  // the sampler's reading, if there is one. Interrupts must be off
static bool hasTimeForUser();

enum class Owner : uint8_t { Nobody, Sampler, User };
static volatile Owner owner;

// The sensor is measured against the supply. Only a voltage on the AREF pin rules that out: the two would be shorted.
static inline uint8_t referenceOf(Owner starter) {
  return starter == Owner::User || analog_reference == EXTERNAL ? analog_reference : DEFAULT;
}

static inline void startAdc(uint8_t channel, Owner starter) {
  owner = starter;
  ADCSRA = 0;  // ends whatever it was doing
#ifdef MUX5
  ADCSRB = channel > 7 ? _BV(MUX5) : 0;
#endif
  ADMUX = referenceOf(starter) << REFS0 | (channel & 7);
  ADCSRA = _BV(ADEN) | _BV(ADSC) | adcPrescalerBits();
}

static inline bool isConverting() { return ADCSRA & _BV(ADSC); }

static inline int16_t stopAdc() {
  const int16_t reading = ADC;
  ADCSRA = 0;
  owner = Owner::Nobody;
  return reading;
}

}  // namespace board
}  // namespace pulsegen

// For your code and for libraries: a reading between two of the sampler's. If a tick takes the ADC, it tries again.
extern "C" int analogRead(uint8_t pin) {
  using namespace pulsegen::board;
  bool started = false;
  for (;;) {
    while (isConverting()) {}
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
      if (!isConverting()) {
        if (started && owner == Owner::User) return stopAdc();
        if (owner == Owner::Sampler) collect();
        started = hasTimeForUser();
        if (started) startAdc(channelOf(pin), Owner::User);
      }
    }
  }
}
