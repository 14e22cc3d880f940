// What a monitor has found, kept until the sketch asks.
#pragma once

#include "../freshness.h"
#include "printer.h"

namespace pulsegen {

// The beats that sawBeat() has yet to tell of. If more come, the oldest make way.
class WaitingBeats {
 public:
  void add(uint32_t timeMs, uint16_t intervalMs) {
    const uint16_t gapMs = detector::lesser<uint32_t>(timeMs - newestMs, UNSEEN - 1);
    gapsMs[found++ % KEPT] = intervalMs ? intervalMs : gapMs | UNSEEN;
    newestMs = timeMs;
    if (uint8_t(found - told) > KEPT) ++told;
  }

  bool takeOldest() {
    if (told == found) return false;
    const uint16_t gapMs = gapsMs[told++ % KEPT];
    toldIntervalMs = gapMs & UNSEEN ? 0 : gapMs;
    toldMs = newestMs;
    for (uint8_t later = told; later != found; ++later) toldMs -= gapsMs[later % KEPT] & ~UNSEEN;
    return true;
  }

  uint32_t toldMs;
  uint16_t toldIntervalMs;

 private:
  static constexpr uint8_t KEPT = 8;          // two seconds of the fastest heart
  static constexpr uint16_t UNSEEN = 0x8000;  // marks a gap that may hide other beats, and so is no interval

  uint16_t gapsMs[KEPT];  // from the beat before each
  uint32_t newestMs;
  uint8_t found;
  uint8_t told;
};

// The latest filtered sample, and how far from 0 the last few seconds' have gone.
class Wave {
 public:
  // Without a pulse it forgets more quickly, or the step as a finger arrives would dwarf the first beats.
  template <uint32_t PERIOD_US>
  void add(int32_t counts, bool hasPulse) {
    constexpr uint8_t SLOW_SHIFT = shiftFor(4000000 / PERIOD_US);
    latest = counts;
    fineRange -= fineRange >> (hasPulse ? SLOW_SHIFT : SLOW_SHIFT - 3);
    fineRange = detector::greater<uint32_t>(fineRange, labs(counts) << FINE_BITS);
  }

  int32_t range() const { return (fineRange >> FINE_BITS) + 1; }

  int32_t latest;

 private:
  static constexpr uint8_t FINE_BITS = 8;
  static constexpr uint8_t shiftFor(uint32_t samples) { return samples > 1 ? 1 + shiftFor((samples + 1) / 2) : 0; }

  uint32_t fineRange;
};

typedef void (*SampleHook)(uint32_t timeUs, int32_t raw, int32_t wave);

struct News {
  Printer* printer;  // none unless begin() was given a stream
  SampleHook onSample;
  bool isBegun;
  bool isPaused;
  bool isBeating;
  Signal state;
  uint16_t bpm;
  Freshness freshness;
  Wave wave;
  WaitingBeats beats;
};

}  // namespace pulsegen
