// Counts the ticks of Timer1 that went unserved while other code kept interrupts off, as a NeoPixel strip does.
//
// Timer0 runs on beside it for millis(), and moves by the same amount from each tick to the next. So where it stands
// tells how many ticks have passed.
#pragma once

#include "../board.h"

namespace pulsegen {
namespace sketch {

class MissedTicks {
 public:
  void noteTick() { expected += PER_TICK; }

  // At any time between two ticks. False if time was lost, and there is no telling how much.
  bool count() {
    const uint16_t counted = TCNT1;
    const uint16_t place = uint16_t(TCNT0) << 8;
    uint16_t next;
    do next = TCNT1;
    while (next == counted);
    const bool isTimer0Usual = TCCR0B == (_BV(CS01) | _BV(CS00));
    if (TIFR1 & _BV(TOV1) || !isTimer0Usual) return true;  // or the next tick is here already, and will tell

    // Timer1 counts up from each tick, and then down to the next.
    const uint16_t sinceTick = next > counted ? counted * PER_COUNT : PER_TICK - counted * PER_COUNT;
    const uint16_t placeAtTick = place - sinceTick;
    uint16_t excess = placeAtTick - expected + SLACK;
    expected = placeAtTick;
    if (!hasExpected) return hasExpected = true;
    uint8_t missed = 0;
    for (; excess > 2 * SLACK; excess -= PER_TICK) {
      if (++missed > MOST_MISSED) return false;
    }
    owed += missed;
    return true;
  }

  uint8_t owed;  // readings that the next one must stand in for

 private:
  // Places are in quarters of a cycle, so that a lap of Timer0 just fills 16 bits.
  static constexpr uint16_t PER_COUNT = 4 * settings::TIMER_PRESCALER;
  static constexpr uint16_t PER_TICK =
      uint16_t(4ULL * (F_CPU / 1000000) * settings::Timing::PERIOD_US / settings::Timing::READINGS_PER_SAMPLE);
  static constexpr uint16_t SLACK = 320;  // a count of Timer0, and a little more
  static constexpr uint8_t MOST_MISSED = 11000 / settings::Timing::TICK_US + 1;

  uint16_t expected;
  bool hasExpected;
};

}  // namespace sketch
}  // namespace pulsegen
