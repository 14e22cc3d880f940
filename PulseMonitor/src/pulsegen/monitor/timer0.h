// How the library takes its readings on an AVR. Only PulseMonitor.cpp includes this.
//
// Servo needs Timer1, and tone() Timer2. So this shares Timer0 with millis(), which leaves its compare match free.
// That comes once in each lap of the timer, and is aimed a lap ahead at the moment when a reading is due.
// The interrupt starts the ADC, and the next one collects the result. Two monitors take turns.
#pragma once

#include "../boards/avr_adc.h"
#include "defaults/settings.h"
#include "lap_counter.h"
#include "ticker.h"

namespace pulsegen {
namespace ticker {

constexpr uint8_t US_PER_COUNT = 64000000 / F_CPU;
constexpr int16_t LAP_US = 256 * US_PER_COUNT;
constexpr uint8_t FIRST_AIM = 1;   // clear of the moment at which the timer takes up a new aim
constexpr uint8_t LAST_AIM = 248;  // any later, and the lap could end before the interrupt has aimed again
constexpr int16_t TICK_US = defaults::PinTiming::TICK_US;
constexpr uint8_t MOST_INPUTS = TICK_US >= 2 * LAP_US ? 2 : 1;

static_assert(TICK_US >= LAP_US, "These settings are too fast for this board. Run pulsegen library --board for yours.");

static Input* inputs[MOST_INPUTS];
static LapCounter lapCounter;
static uint8_t turn;     // whose reading was started last
static int16_t untilUs;  // from the start of this lap to the next turn

static inline Input* inputInTurn() {
  Input* const input = inputs[turn];
  return input && !input->isPaused ? input : nullptr;
}

// With analogWrite() on this timer's first pin, the match belongs to that. A reading is then up to a lap off.
static inline void aim() {
  if (untilUs >= 2 * LAP_US || TCCR0A & _BV(COM0A1)) return;
  const uint8_t count = uint16_t(untilUs - LAP_US) / US_PER_COUNT;
  OCR0A = constrain(count, FIRST_AIM, LAST_AIM);
}

// Returns how many turns have come.
static inline uint8_t passLaps(uint8_t laps) {
  uint8_t turns = 0;
  for (; laps; --laps) {
    untilUs -= LAP_US;
    if (untilUs >= LAP_US) continue;
    untilUs += (TICK_US + (turn + turns) % MOST_INPUTS) / MOST_INPUTS;  // an odd microsecond goes to one of the two
    ++turns;
  }
  return turns;
}

static inline void onLap() {
  const uint8_t laps = lapCounter.count();
  const bool isTimeLost = laps == LapCounter::UNKNOWN;
  uint8_t turns = passLaps(isTimeLost ? 1 : laps);
  aim();
  if (board::owner == board::Owner::Sampler) {
    while (board::isConverting()) {}
    board::collect();
  }
  for (Input* input : inputs) {
    if (input && isTimeLost) input->isLate = true;
  }
  if (!turns) return;
  for (; turns; --turns) {
    turn = (turn + 1) % MOST_INPUTS;
    if (Input* input = inputInTurn()) ++input->owed;
  }
  if (const Input* input = inputInTurn()) board::startAdc(board::channelOf(input->pin), board::Owner::Sampler);
}

static void prepare(const Input&) {}

static bool start() {
  const board::Guard guard;
  if (TIMSK0 & _BV(OCIE0A)) return true;
  ADCSRA = 0;
  lapCounter = {};
  untilUs = 3 * LAP_US;  // the first interrupt comes at once, and the second has yet to be aimed
  TIMSK0 |= _BV(OCIE0A);
  return true;
}

static void stop() {
  const board::Guard guard;
  TIMSK0 &= ~_BV(OCIE0A);
  if (board::owner == board::Owner::Sampler) board::stopAdc();
}

}  // namespace ticker

namespace board {

static uint8_t adcPrescalerBits() { return F_CPU > 8000000L ? 7 : 6; }  // 125 kHz, for all ten bits

// A reading also stands in for any that were missed, so that time stays true.
static void collect() {
  const int16_t reading = stopAdc();
  ticker::Input* const input = ticker::inputInTurn();
  if (input) input->take(*input, reading);
}

static bool hasTimeForUser() { return true; }  // readings are at least a lap apart

}  // namespace board
}  // namespace pulsegen

ISR(TIMER0_COMPA_vect) { pulsegen::ticker::onLap(); }
