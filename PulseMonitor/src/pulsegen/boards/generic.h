// Any other board. This uses only Arduino's own calls, so it has no interrupt: loop() watches micros() instead.
#pragma once

#include "portable.h"

#define PULSEGEN_BOARD_NAME "generic"

#ifdef ARDUINO_ARCH_AVR
extern "C" uint8_t analog_reference;  // what analogReference() was last given
#endif

namespace pulsegen {
namespace board {

constexpr bool HAS_TIMER = false;

template <class Value>
using Shared = Value;

struct Guard {
  Guard() {}
};

// On most boards, nothing tells.
constexpr bool isAnalogInput(int pin) {
#if defined(ARDUINO_ARCH_RP2040) && !defined(ARDUINO_ARCH_MBED)
  return pin >= A0;
#else
  return pin >= 0;
#endif
}

inline void prepareInput(uint8_t) {
#if !defined(__AVR__) && !defined(ESP8266)  // these two have ten bits, and no choice
  analogReadResolution(10);
#endif
}

inline int16_t read(uint8_t pin) {
  constexpr int MOST_COUNTS = 1023;  // the filter is proven safe for ten bits
#ifdef ARDUINO_ARCH_AVR
  // The sensor is measured against the supply. Only a voltage on the AREF pin rules that out: the two would be shorted.
  const uint8_t chosen = analog_reference;
  if (chosen != EXTERNAL) analogReference(DEFAULT);
#endif
  const int reading = analogRead(pin);
#ifdef ARDUINO_ARCH_AVR
  analogReference(chosen);
#endif
  return reading < MOST_COUNTS ? reading : MOST_COUNTS;
}

inline bool startTimer(uint32_t tickUs, void (*onTick)(int32_t lateUs)) {
  ticks().plan(tickUs, onTick);
  return true;
}

inline void stopTimer() { ticks().onTick = nullptr; }

// Takes the readings that are due, and is true once a sample waits.
//
// If loop() was away for too long, the sample under way is spoiled. A loop with a short delay() would spoil every
// one, so this then stays until the next is whole. The detector bridges those between.
template <class Timing, class Sampler>
bool poll(const Sampler& sampler) {
  constexpr int32_t LONGEST_AWAY_US = 2 * Timing::PERIOD_US;  // beyond it, whole samples would lie too far apart
  constexpr uint32_t LONGEST_STAY_US = 2 * Timing::PERIOD_US;
  if (!ticks().onTick) return sampler.isWaiting();
  const uint32_t beganUs = micros();
  const int32_t awayUs = ticks().lateUs();
  const bool stays = awayUs > int32_t(Timing::LATEST_US) && awayUs < LONGEST_AWAY_US;
  while (!sampler.isWaiting()) {
    if (ticks().lateUs() >= 0) {
      ticks().takeDue();
    } else if (stays && uint32_t(micros()) - beganUs < LONGEST_STAY_US) {
      yield();
    } else {
      return false;
    }
  }
  return true;
}

inline void rest() { yield(); }  // some boards do their own housekeeping here

// On some boards, such as the Nano Every and the SAMD ones, Wire has no time limit. There a stuck bus stops the sketch.
template <class Wire>
void prepareBus(Wire&, int8_t, int8_t) {}

// Some boards take 10 ms to say whether a program has the port open. Those are asked only while it loses no sample.
template <class Outlet, class Timing>
struct SeldomAsked : Outlet {
  static uint8_t listener() {
    constexpr uint32_t ASK_EVERY_US = 1000000;
    static uint8_t listening;
    static uint32_t askedUs = -ASK_EVERY_US;
    static uint32_t answerUs;
    if (uint32_t(micros()) - askedUs < ASK_EVERY_US) return listening;
    if (answerUs >= (listening ? Timing::TICK_US / 2 : Timing::PERIOD_US / 2)) return listening;
    const bool wasListening = listening;
    askedUs = micros();
    listening = Outlet::listener();
    if (listening && !wasListening) {  // an Uno R4 is slow only over its first yes, so time another
      askedUs = micros();
      listening = Outlet::listener();
    }
    answerUs = uint32_t(micros()) - askedUs;
    return listening;
  }
};

template <class Outlet, class Timing>
using Port = PatientPort<SeldomAsked<Outlet, Timing>>;

}  // namespace board
}  // namespace pulsegen
