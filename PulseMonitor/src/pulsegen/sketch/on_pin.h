// The generated sketch's sampler, for a sensor on an analog pin. Only the .ino includes this.
#pragma once

#ifdef PULSEGEN_AVR
#include "timer1.h"
#else
#include "timer.h"
#endif

bool pulsegen::hasSensor() { return true; }  // nothing on an analog pin can tell

typedef pulsegen::PinSample Sample;
typedef pulsegen::settings::SensorLed sensorLed;
using pulsegen::TOP_READING;

namespace sampler {

static inline void prepare() {
  sensorLed::begin();
  pulsegen::sketch::begin();
}

static inline void addDifference(int16_t difference, bool atTop) {
  pulsegen::sketch::source.addDifference(difference, atTop);
}
static inline void addToMean(int16_t reading) { pulsegen::sketch::source.addToMean(reading); }

static inline bool isWaiting() { return pulsegen::sketch::hasSample(pulsegen::sketch::source); }

// The oldest sample. If some were lost before it, it prints so.
static inline Sample take() {
  using namespace pulsegen::sketch;
  Sample sample = source.take(IS_SWITCHED);
  if (wasPoweredDown()) ownUpToPause();
  follower.admit(source, sample, pulsegen::settings::model(), news);
  return sample;
}

static void stop() {
  pulsegen::sketch::stopReadings();
  sensorLed::turnOff();
  pulsegen::sketch::source.pause();
}

static void restart() {
  pulsegen::sketch::source.resume();
  if (pulsegen::sketch::isBegun) pulsegen::sketch::restartReadings();
}

}  // namespace sampler
