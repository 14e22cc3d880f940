// What your code is told of the pulse. It goes stale by the clock, so an old rate never stays on show.
#pragma once

#include <Arduino.h>

#include "detector/rise.h"
#include "values.h"

namespace pulsegen {

class Freshness {
 public:
  void noteSample() { sampleMs = millis(); }

  uint16_t bpm(uint16_t latest) const { return isWithin(STALE_MS) ? latest : 0; }
  Signal signal(Signal latest) const {
    return latest != Signal::Pulse || isWithin(STALE_MS) ? latest : Signal::Unknown;
  }
  bool isBeating(bool latest) const { return latest && isWithin(detector::BEATING_MS); }

 private:
  static constexpr uint16_t STALE_MS = 2500;  // as long as the detector waits for a beat

  bool isWithin(uint16_t ms) const { return uint32_t(millis()) - sampleMs < ms; }

  uint32_t sampleMs;
};

}  // namespace pulsegen
