// How the generated sketch takes its readings on an AVR.
//
// Each tick of Timer1 starts the ADC, and a compare match of the same timer collects the result.
#pragma once

#include "../boards/avr_adc.h"
#include "missed_ticks.h"
#include "readings.h"

namespace pulsegen {
namespace board {

static sketch::MissedTicks missedTicks;

static uint8_t adcPrescalerBits() { return settings::ADC_PRESCALER_BITS; }

__attribute__((noinline)) static void collect() {
  TIMSK1 = _BV(TOIE1);
  if (owner != Owner::Sampler) return;
  const int16_t reading = stopAdc();
  if (settings::FINDS_BEATS && !missedTicks.count()) sketch::source.spoil();
  // It also stands in for those that were missed, so that time stays true. With an LED, such samples are lost.
  for (;; --missedTicks.owed) {
    if (missedTicks.owed && sketch::IS_SWITCHED) sketch::source.spoil();
    onReading(reading);
    if (!settings::FINDS_BEATS || !missedTicks.owed) return;
  }
}

// Timer1 counts up and then down to each tick, so a high count means that a conversion has time to finish.
static bool hasTimeForUser() { return !(TIMSK1 & _BV(TOIE1)) || TCNT1 >= settings::COLLECT_COUNT; }

}  // namespace board

namespace sketch {

constexpr uint8_t IDLE_SLEEP = SLEEP_MODE_IDLE | _BV(SE);  // the timers and the serial port keep running

static inline void stopReadings() {
  const board::Guard guard;
  TIMSK1 = 0;
  board::stopAdc();
  board::missedTicks = {};
}

static inline void restartReadings() {
  SMCR = IDLE_SLEEP;
  TIMSK1 = _BV(TOIE1);
}

// Every other sleep mode stops the timers.
static inline bool wasPoweredDown() {
  if (!(SMCR & (_BV(SM2) | _BV(SM1) | _BV(SM0)))) return false;
  SMCR = IDLE_SLEEP;
  return true;
}

}  // namespace sketch
}  // namespace pulsegen

ISR(TIMER1_COMPB_vect) { pulsegen::board::collect(); }

namespace sampler {

// Once Timer1 has its period.
static inline void begin() {
  pulsegen::sketch::isBegun = true;
  ADCSRA = 0;
  SMCR = pulsegen::sketch::IDLE_SLEEP;
  OCR1B = pulsegen::settings::COLLECT_COUNT;
}

static void startReading() {
  using namespace pulsegen::board;
  using namespace pulsegen::settings;
  if (pulsegen::sketch::isPaused) return;  // since userSetup()
  if (FINDS_BEATS) missedTicks.noteTick();
  if (owner == Owner::Sampler) {  // other code held the last tick back until just now
    while (isConverting()) {}
    collect();
  }
  while (TCNT1 < START_COUNT) {}  // so that the delay is the same, even if another interrupt came first
  startAdc(ADC_CHANNEL, Owner::Sampler);
  if (TCNT1 <= LATE_COUNT) {
    TIFR1 = _BV(OCF1B);
    TIMSK1 = _BV(TOIE1) | _BV(OCIE1B);
    return;
  }
  // Other code held this tick back, and the compare match would come too soon. Wait here, with interrupts on.
  sei();
  while (isConverting()) {}
  cli();
  collect();
}

// Until the next interrupt.
static bool sleepIfIdle() {
  cli();
  if (pulsegen::sketch::source.isWaiting()) {
    sei();
    return false;
  }
  // sei takes effect after the next instruction, so no interrupt can slip in before the sleep.
  asm volatile("sei\n\tsleep" ::: "memory");
  return true;
}

}  // namespace sampler
