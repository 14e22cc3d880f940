// The heart rate, from the last intervals. A split or a missed one doesn't count.
#pragma once

#include "sums.h"

namespace pulsegen {
namespace detector {

constexpr uint16_t LONGEST_MS = 2250;  // 30 bpm, and a margin
constexpr uint8_t KEPT = 9;
constexpr uint8_t LEAST_AGREEING = 3;

struct Rate {
  uint16_t bpm;  // 0 unless most of the intervals agree
  uint16_t usualMs;
  uint8_t agreeing;  // intervals within a quarter of the usual one
  uint8_t others;
  uint16_t spreadMs;  // how far all of them lie from it, added up
};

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

  Rate rate() const {
    Rate found = {0, usualMs, 0, count, 0};
    uint16_t sum = 0;
    for (uint8_t i = KEPT - count; i < KEPT; ++i) {
      const uint16_t offMs = magnitude(intervalsMs[i] - usualMs);
      found.spreadMs += offMs;
      if (offMs > usualMs >> 2) continue;
      sum += intervalsMs[i];
      ++found.agreeing;
      --found.others;
    }
    if (found.agreeing < LEAST_AGREEING || found.agreeing <= found.others) return found;
    const uint16_t mean = sum / found.agreeing;
    found.bpm = (60000u + (mean >> 1)) / mean;
    return found;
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
