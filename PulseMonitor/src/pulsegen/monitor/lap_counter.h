// Counts the laps of Timer0, also those that pass while other code keeps interrupts off, as a NeoPixel strip does.
//
// Arduino runs two more timers at the same pace, for analogWrite(). They count up and down, so their lap is 510 counts
// to this one's 256. Where one of them stands therefore tells how many laps have passed. It is only read.
#pragma once

#include "../board.h"

namespace pulsegen {
namespace ticker {

class LapCounter {
 public:
  static constexpr uint8_t UNKNOWN = 255;

  // At each compare match: the laps since the last.
  uint8_t count() {
    const bool wasHeld = TIFR0 & _BV(TOV0);  // this interrupt goes first, so the overflow's is still waiting
    const bool mayHaveMissed = wasHeld && sinceMatch() > USUAL_WAIT;
    const volatile uint8_t* const before = witness;
    witness = freeWitness();
    const int16_t earlier = place;
    place = wrapped(place + LAP);
    if (witness && (wasHeld || witness != before)) place = measure();
    if (!witness || witness != before) return mayHaveMissed ? UNKNOWN : 1;

    // Each two laps move it on by 2, and an odd one by 256 more.
    const int16_t moved = wrapped(place - earlier);
    const uint8_t laps = moved < LAP ? moved : moved - (LAP - 1);
    return moved % 2 == 0 && laps <= MOST_LAPS ? laps : UNKNOWN;
  }

 private:
  static constexpr int16_t LAP = 256;
  static constexpr int16_t WITNESS_LAP = 510;
  static constexpr uint8_t USUAL_WAIT = 32;  // counts. No ordinary interrupt takes so long
  static constexpr uint8_t MOST_LAPS = 40;   // beyond that, a whole sample would be made up

  static uint8_t sinceMatch() { return TCNT0 - OCR0A; }

  static int16_t wrapped(int16_t counts) {
    while (counts < 0) counts += WITNESS_LAP;
    return counts < WITNESS_LAP ? counts : counts - WITNESS_LAP;
  }

  // The count of a timer that neither Servo nor tone() has taken, if there is one.
  static const volatile uint8_t* freeWitness() {
    constexpr uint8_t MODE_BITS = 3;
    if (TCCR1B == (_BV(CS11) | _BV(CS10)) && (TCCR1A & MODE_BITS) == _BV(WGM10)) return &TCNT1L;
#ifdef TCCR2B
    if (TCCR2B == _BV(CS22) && (TCCR2A & MODE_BITS) == _BV(WGM20)) return &TCNT2;
#else
    if (TCCR3B == (_BV(CS31) | _BV(CS30)) && (TCCR3A & MODE_BITS) == _BV(WGM30)) return &TCNT3L;
#endif
    return nullptr;
  }

  // Where the witness stood at the start of the lap that had the latest match.
  int16_t measure() const {
    constexpr uint8_t MARGIN = 4;  // no match may come during the measurement
    while (uint8_t(sinceMatch() + MARGIN) <= MARGIN) {}
    const uint8_t first = *witness;
    uint8_t second;
    do second = *witness;
    while (second == first);
    const int16_t intoLap = sinceMatch() + OCR0A;
    TIFR0 = _BV(OCF0A);  // any match until now is counted here
    return wrapped((second > first ? second : WITNESS_LAP - second) - intoLap);
  }

  const volatile uint8_t* witness;
  int16_t place;
};

}  // namespace ticker
}  // namespace pulsegen
