// The two calls of the TimerOne library that pulsegen's sketches use, for the system toolchain.
//
// This is not that library. It is pulsegen's own driver, written from the ATmega datasheet to set the
// timer up in the same way: mode 8 with TOP in ICR1, the smallest prescaler that fits, TOP rounded down,
// and the callback reached through a pointer from TIMER1_OVF_vect.
#pragma once

#include <Arduino.h>

class TimerOne {
 public:
  // Inlined, so that a constant period leaves only register writes.
  __attribute__((always_inline)) void initialize(unsigned long periodUs) {
    // Mode 8 counts up to TOP and back down, so TOP is half the period.
    const unsigned long halfCycles = periodUs * (F_CPU / 2000000);
    const uint8_t select = 1 + (halfCycles >> 16 != 0) + (halfCycles >> 19 != 0) + (halfCycles >> 22 != 0) +
                           (halfCycles >> 24 != 0);
    const unsigned long top = halfCycles >> (select < 4 ? 3 * (select - 1) : 2 * select);
    TCCR1B = _BV(WGM13);
    TCCR1A = 0;
    ICR1 = top > 0xFFFF ? 0xFFFF : top;
    TCCR1B = _BV(WGM13) | select;
  }

  void attachInterrupt(void (*function)()) {
    onOverflow = function;
    TIMSK1 = _BV(TOIE1);
  }

  static void (*volatile onOverflow)();
};

extern TimerOne Timer1;
