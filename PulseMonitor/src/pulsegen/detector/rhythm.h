// The heart rate, from the last intervals. A split or a missed one doesn't count.
#pragma once

#include "sums.h"

namespace pulsegen {
namespace detector {

constexpr uint16_t LONGEST_MS = 2250;  // 30 bpm, and a margin
constexpr uint8_t KEPT = 9;
constexpr uint8_t LEAST_AGREEING = 3;

class Rhythm {
 public:
  void clear() { usualMs = count = 0; }

  void add(uint16_t intervalMs) {
    shiftIn(intervalsMs, intervalMs);
    if (count < KEPT) ++count;
    // The median is the longest interval that has no more than half of them below it.
    usualMs = 0;
    for (uint8_t i = KEPT - count; i < KEPT; ++i) {
      if (intervalsMs[i] > usualMs && countBelow(intervalsMs[i]) <= count / 2) usualMs = intervalsMs[i];
    }
  }

  // From the intervals within a quarter of the usual one. 0 unless those are most of them.
  uint16_t bpm() const {
    uint16_t sum = 0;
    uint8_t agreeing = 0;
    for (uint8_t i = KEPT - count; i < KEPT; ++i) {
      if (magnitude(intervalsMs[i] - usualMs) <= usualMs >> 2) {
        sum += intervalsMs[i];
        ++agreeing;
      }
    }
    if (agreeing < LEAST_AGREEING || 2 * agreeing <= count) return 0;
    const uint16_t mean = sum / agreeing;
    return (60000u + (mean >> 1)) / mean;
  }

  uint16_t usualMs;  // their median

 private:
  uint8_t countBelow(uint16_t limitMs) const {
    uint8_t below = 0;
    for (uint8_t i = KEPT - count; i < KEPT; ++i) {
      if (intervalsMs[i] < limitMs) ++below;
    }
    return below;
  }

  uint16_t intervalsMs[KEPT];  // the last `count` of them are in use
  uint8_t count;
};

}  // namespace detector
}  // namespace pulsegen
