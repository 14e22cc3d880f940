// The generated sketch's sampler, for a MAX3010x. Only the .ino includes this.
#pragma once

#include "../sensors/bus_sampler.h"
#include "common.h"

namespace pulsegen {
namespace sketch {

static max3010x::BusSampler<settings::Timing::PERIOD_US> source;

// Tells when the sensor has started, and when it has gone away.
static inline void followSensor() {
  if (!source.hasNews()) return;
  Lines::sensor(source.state);
  follower.forgetPulse(news);
  showBeat();
}

}  // namespace sketch

bool hasSensor() { return sketch::source.hasSensor(); }
uint32_t red() { return sketch::source.next.red; }
uint32_t infrared() { return sketch::source.next.infrared; }

}  // namespace pulsegen

typedef pulsegen::BusSample Sample;

namespace sampler {

template <class Wire>
void prepare(Wire& wire) {
  pulsegen::sketch::begin();
  pulsegen::sketch::source.begin(wire, pulsegen::settings::SDA_PIN, pulsegen::settings::SCL_PIN);
}

static inline bool isWaiting() { return pulsegen::sketch::hasSample(pulsegen::sketch::source); }

static bool sleepIfIdle() {
  using namespace pulsegen::sketch;
  Port::noteRequest();
  const bool isIdle = !source.isWaiting();
  followSensor();
  if (isIdle) pulsegen::board::rest();
  return isIdle;
}

// The oldest sample. If some were lost before it, it prints so.
static inline const Sample& take() {
  using namespace pulsegen::sketch;
  Sample& sample = source.take();
  if (source.clockStood()) ownUpToPause();
  follower.admit(source, sample, pulsegen::settings::model(), news);
  return sample;
}

static void stop() { pulsegen::sketch::source.pause(); }
static void restart() { pulsegen::sketch::source.resume(); }

}  // namespace sampler
