// How the generated sketch takes its readings on any board but an AVR.
#pragma once

#include "readings.h"

#ifdef PULSEGEN_ESP32
#include "../boards/esp32_adc.h"
#endif

namespace pulsegen {
namespace sketch {

static void onTick(int32_t lateUs) {
  const bool isLate = lateUs > int32_t(settings::Timing::LATEST_US);
  if (isLate) source.spoil();
  onReading(isLate ? 0 : board::read(settings::INPUT_PIN));
  if (isLate && IS_SWITCHED) source.spoil();  // the LED went out late, and may not settle in time
}

static inline void stopReadings() { board::stopTimer(); }
static inline void restartReadings() { board::startTimer(settings::Timing::TICK_US, onTick); }
static inline bool wasPoweredDown() { return false; }  // only pause() can tell

}  // namespace sketch
}  // namespace pulsegen

namespace sampler {

static inline void begin() {
  pulsegen::board::prepareInput(pulsegen::settings::INPUT_PIN);
  pulsegen::sketch::isBegun = true;
  if (!pulsegen::sketch::isPaused) pulsegen::sketch::restartReadings();
}

static bool sleepIfIdle() {
  using namespace pulsegen;
  sketch::Port::noteRequest();
  if (board::poll<settings::Timing>(sketch::source)) return false;
  board::rest();
  return true;
}

}  // namespace sampler
