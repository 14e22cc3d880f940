// What a monitor has found, kept until the sketch asks.
#pragma once

#include "printer.h"

namespace pulsegen {

// The beats that sawBeat() has yet to tell of. If more come, the oldest make way.
class WaitingBeats {
 public:
  void add(const Beat& beat) {
    intervalsMs[found++ % KEPT] = beat.intervalMs;
    if (uint8_t(found - told) > KEPT) ++told;
  }

  bool takeOldest() {
    if (told == found) return false;
    toldIntervalMs = intervalsMs[told++ % KEPT];
    return true;
  }

  uint16_t intervalMs() const { return toldIntervalMs; }

 private:
  static constexpr uint8_t KEPT = 8;  // two seconds of the fastest heart

  uint16_t intervalsMs[KEPT];
  uint16_t toldIntervalMs;
  uint8_t found;
  uint8_t told;
};

struct News {
  void lost(uint32_t samples) const {
    if (printer) printer->lost(samples);
  }

  void signal(Signal now, Signal) {
    if (printer) printer->signal(now);
  }

  void beat(const Beat& found) {
    if (printer) printer->beat(found);
    beats.add(found);
  }

  Printer* printer;  // none unless begin() was given a stream
  bool isBegun;
  bool isPaused;
  Signal state;
  uint16_t bpm;
  int32_t wave;
  WaitingBeats beats;
};

}  // namespace pulsegen
