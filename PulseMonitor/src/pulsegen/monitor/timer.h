// How the library takes its readings on any board but an AVR. Only PulseMonitor.cpp includes this.
#pragma once

#include "defaults/settings.h"
#include "ticker.h"

#ifdef PULSEGEN_ESP32
#include "../boards/esp32_adc.h"
#endif

namespace pulsegen {
namespace ticker {

constexpr uint32_t READING_US = 250;  // an ESP32 takes about 100 over one, and loop() needs its share
constexpr uint32_t READINGS_IN_A_TICK = defaults::PinTiming::TICK_US / READING_US;
constexpr uint8_t MOST_INPUTS = READINGS_IN_A_TICK > 4 ? 4 : READINGS_IN_A_TICK < 1 ? 1 : READINGS_IN_A_TICK;

static Input* inputs[MOST_INPUTS];
static bool isRunning;

static void onTick(int32_t lateUs) {
  const bool isLate = lateUs > int32_t(defaults::PinTiming::LATEST_US);
  for (Input* input : inputs) {
    if (!input || input->isPaused) continue;
    input->owed = 1;
    input->isLate = isLate;
    input->take(*input, isLate ? 0 : board::read(input->pin));
  }
}

static void prepare(const Input& input) { board::prepareInput(input.pin); }

static bool start() {
  if (!isRunning) isRunning = board::startTimer(defaults::PinTiming::TICK_US, onTick);
  return isRunning;
}

static void stop() {
  board::stopTimer();
  isRunning = false;
}

}  // namespace ticker
}  // namespace pulsegen
