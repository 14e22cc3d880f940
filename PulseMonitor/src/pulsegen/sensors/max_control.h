// What the sampler works out about a MAX3010x as it runs: its clock, its LEDs' currents and its pulse's level.
#pragma once

#include "max3010x.h"

namespace pulsegen {
namespace max3010x {

constexpr uint32_t FINGER_FROM = 8000;   // counts at the usual current. Most empty sensors give under 2,000
constexpr uint32_t FAINT_BELOW = 23808;  // about three times that

inline int32_t limited(int32_t value, int32_t size) {
  if (value < -size) return -size;
  return value > size ? size : value;
}

// Times the samples by the Arduino's clock. The sensor's own can be 3% off, and so would the heart rate be.
template <int16_t PERIOD_MS>
class SampleClock {
 public:
  // The newest of the waiting samples was taken within the last `windowMs`. False if that can't be so.
  bool observe(uint8_t waiting, uint32_t windowMs) {
    // The last sample that was timed lies before all of those, so this is the latest that it can have been taken.
    const uint32_t latestMs = millis() - waiting * PERIOD_MS;
    if (!isRunning) lastMs = latestMs;
    isRunning = true;
    const int32_t beforeLatestMs = latestMs - lastMs;
    const int32_t beforeEarliestMs = beforeLatestMs - windowMs;
    if (beforeLatestMs < 0) {
      behindMs = beforeLatestMs;
    } else {
      behindMs = beforeEarliestMs > 0 ? beforeEarliestMs : 0;
    }
    return labs(behindMs) <= MOST_BEHIND_MS;
  }

  // It catches up a little at a time, so that no step looks like a gap.
  uint32_t nextUs() {
    const int32_t catchUpMs = limited(behindMs, MOST_CATCH_UP_MS);
    behindMs -= catchUpMs;
    lastMs += PERIOD_MS + catchUpMs;
    return lastMs * 1000;
  }

  // Samples have been lost, so the next ones can't be timed from the last.
  void stop() { isRunning = false; }

 private:
  static constexpr int32_t MOST_BEHIND_MS = 3 * PERIOD_MS;  // beyond that, the sensor has another rate
  static constexpr int32_t MOST_CATCH_UP_MS = PERIOD_MS / 10;

  uint32_t lastMs;
  int32_t behindMs;
  bool isRunning;
};

// A current is left alone while its counts lie in a wide band, because the detector must start again after a change.
template <uint8_t FS>
uint8_t betterCurrent(const Chip<FS>& chip, uint8_t current, uint32_t counts) {
  if (chip.isNearTop(counts)) return (current + 1) / 2;
  if (counts >= FAINT_BELOW) return current;
  const uint8_t doubled = 2 * current;
  return doubled < chip.mostCurrent() ? doubled : chip.mostCurrent();
}

// The pulse is a ripple of about 1% on the counts. This takes their slow baseline away, and leaves ten bits.
template <uint8_t FS>
class Leveller {
 public:
  static constexpr int16_t NO_FINGER = -1023;

  int16_t step(int32_t counts) {
    const bool hadFinger = hasFinger;
    hasFinger = counts >= int32_t(FINGER_FROM);
    const int32_t baseline = sum >> BASELINE_SHIFT;
    const int32_t ripple = counts - baseline;
    const bool jumped = hasFinger && labs(ripple) > (baseline >> JUMP_SHIFT);
    startedAfresh = !isRunning || hasFinger != hadFinger || jumped;
    isRunning = true;
    sum = startedAfresh ? counts << BASELINE_SHIFT : sum + ripple;
    if (!hasFinger) return NO_FINGER;
    return startedAfresh ? 0 : limited(ripple >> LEVEL_SHIFT, MOST_LEVEL);
  }

  void restart() { isRunning = false; }

  bool startedAfresh;  // the last level has nothing to do with those before it

 private:
  static constexpr uint8_t BASELINE_SHIFT = FS == 25 ? 5 : FS == 50 ? 6 : 7;  // it follows within about a second
  static constexpr uint8_t JUMP_SHIFT = 3;  // an eighth of the baseline is further than any pulse goes
  static constexpr uint8_t LEVEL_SHIFT = 3;
  static constexpr int16_t MOST_LEVEL = 999;

  int32_t sum;
  bool hasFinger;
  bool isRunning;
};

}  // namespace max3010x
}  // namespace pulsegen
