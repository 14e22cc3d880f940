// Turns the readings of an analog pin into samples, and keeps those in a queue until loop() takes them.
//
// The timer's interrupt adds, and loop() takes. Each side has a one-byte counter of its own.
#pragma once

#include "../board.h"
#include "../values.h"

namespace pulsegen {

template <class Timing, uint8_t LENGTH>
class PinSampler {
  static_assert(LENGTH > 0 && LENGTH <= 128 && (LENGTH & (LENGTH - 1)) == 0, "A queue is a power of two up to 128.");

 public:
  static constexpr bool BRIDGES_LOSSES = board::BRIDGES_LOSSES;

  // For a switched LED: the light with it on, less the light with it off.
  void addDifference(int16_t difference, bool atTop) { push(2 * difference + atTop); }

  // For a module. Its readings lie evenly over a sample's period, so hum and flicker cancel in their mean.
  void addToMean(int16_t reading) {
    sumSoFar += reading;
    if (++readingsSoFar < Timing::READINGS_PER_SAMPLE) return;
    push(sumSoFar);
    sumSoFar = 0;
    readingsSoFar = 0;
  }

  // The sample that is under way is lost, and loop() sees the gap in time.
  void spoil() { isSpoiled = true; }

  bool isWaiting() const { return taken != queued; }

  // The oldest. One must be waiting.
  PinSample take(bool isSwitched) {
    clockUs += Timing::PERIOD_US;
    const int16_t entry = entries[taken % LENGTH];
    const PinSample sample = isSwitched ? fromDifference(entry) : fromSum(entry);
    const board::Guard guard;
    ++taken;
    if (!isWaiting()) {
      clockUs += lostUs;
      lostUs = 0;
    }
    return sample;
  }

  // On the samples' clock, to within a reading.
  uint32_t nowUs() const {
    const board::Guard guard;
    const uint16_t readings = uint8_t(queued - taken) * Timing::READINGS_PER_SAMPLE + readingsSoFar;
    return clockUs + lostUs + readings * Timing::TICK_US;
  }

  Step stepTo(const PinSample& sample) {
    uint32_t lost = 0;
    if (sample.isFirst) lastUs = sample.timeUs - Timing::PERIOD_US;
    while ((lastUs += Timing::PERIOD_US) != sample.timeUs) ++lost;
    return {lost, lost > 0, 0};
  }

  void discardWaiting() {
    while (isWaiting()) take(false);
  }

  // The readings must have stopped.
  void pause() {
    discardWaiting();
    sumSoFar = 0;
    readingsSoFar = 0;
    warmedUp = 0;
    isSpoiled = false;
    lastUs = micros();
  }

  // The clock skips the pause. micros() stands still in a deep sleep, so it always skips enough to show as a gap.
  void resume() {
    constexpr uint32_t LEAST_SKIPPED = BRIDGED_US / Timing::PERIOD_US + 2;
    const uint32_t skipped = (uint32_t(micros()) - lastUs) / Timing::PERIOD_US;
    clockUs += (skipped < LEAST_SKIPPED ? LEAST_SKIPPED : skipped) * Timing::PERIOD_US;
  }

 private:
  // Once it has been full, it takes nothing until it is empty, so that all the lost samples lie at its end.
  void push(int16_t entry) {
    const uint8_t count = queued;
    const uint8_t waiting = count - taken;
    if (warmedUp != board::WARM_UP_SAMPLES) {
      ++warmedUp;
      isSpoiled = true;
    }
    if (isSpoiled && !waiting) {
      clockUs += Timing::PERIOD_US;
    } else if (isSpoiled || lostUs || waiting == LENGTH) {
      lostUs += Timing::PERIOD_US;
    } else {
      entries[count % LENGTH] = entry;
      queued = count + 1;
    }
    isSpoiled = false;
  }

  PinSample fromDifference(int16_t entry) const { return {clockUs, int16_t(entry >> 1), bool(entry & 1), false}; }

  PinSample fromSum(uint16_t sum) const {
    const int16_t mean = (sum + Timing::READINGS_PER_SAMPLE / 2) / Timing::READINGS_PER_SAMPLE;
    return {clockUs, mean, mean >= TOP_READING, false};
  }

  board::Shared<uint8_t> queued;
  board::Shared<uint8_t> taken;
  board::Shared<uint32_t> lostUs;  // the time of the samples that found it full
  uint32_t clockUs;                // of the last sample taken
  uint32_t lastUs;                 // of the last one that stepTo() saw. During a pause, micros() as that began
  int16_t sumSoFar;
  uint8_t readingsSoFar;
  uint8_t warmedUp;
  bool isSpoiled;
  int16_t entries[LENGTH];
};

}  // namespace pulsegen
