// Finds heartbeats from 30 to 240 bpm, and says so when there are none.
//
// Each sample passes through these stages. Apart from the ADC's own step and range, every test in them is a ratio,
// so a pulse of any height is treated alike.
//
//   cleaner.h   averages the samples, and mends stray ones
//   peaks.h     finds the steepest rises
//   tracker.h   decides which are beats, with the help of:
//     clues.h     describes each peak, and compares it with the last beats
//     judge.h     a small learned network, which tells a beat from a lesser wave and a pulse from noise
//     rhythm.h    turns the intervals into a rate
//     record.h    sums up the last beats, for the judge to say whether that rate is right
//   rise.h      tells of each pulse at once, from what the last beats were like
//
// `Tuning` is what the stages must know about the sample rate. The settings hold it.
#pragma once

#include <string.h>

#include "../values.h"
#include "cleaner.h"
#include "rise.h"
#include "tracker.h"

namespace pulsegen {
namespace detector {

// A pulse is announced and withdrawn at once. Anything else must last a while.
template <class Tuning>
class SignalWatch {
 public:
  void see(Signal seen) {
    const bool isUrgent = seen == Signal::Pulse || signal == Signal::Pulse;
    if (seen != signal && !isUrgent && ++doubt < Tuning::DEBOUNCE) return;
    signal = seen;
    doubt = 0;
  }

  Signal signal;

 private:
  uint8_t doubt;
};

template <class Tuning>
class Detector {
 public:
  // Call it before the first sample, and after any gap. Every stage starts from zeros.
  void reset() { memset(static_cast<void*>(this), 0, sizeof *this); }

  // Takes every sample. True when it confirms a beat, which is then about 0.4 s old.
  bool step(int16_t sample, bool atTop, const Model& model) {
    int16_t level;
    if (!averager.step(sample, model.sign, level)) return false;
    if (steps == 0) {
      spikes.start(level);
      slope.start(level);
    }
    const bool found = peaks.step(slope.step(spikes.step(level))) && judgePeak();
    if (tracker.hasPulse && tracker.lostAt == steps) tracker.losePulse();
    ++steps;
    if (!tracker.hasPulse) rises.forget();
    rises.see(spikes.riseOver(RiseWatch<Tuning>::SPAN), tracker.usualMs());
    watch.see(tracker.hasPulse ? Signal::Pulse : withoutPulse(sample, atTop, model));
    return found;
  }

  // The next sample is so much later than a period after the last. Intervals then follow the true times.
  void keepTime(int16_t lateUs) {
    if (!lateUs) return;
    driftUs += lateUs;
    for (; driftUs >= int16_t(Tuning::PHASE_US); driftUs -= Tuning::PHASE_US) tracker.slip(1);
    for (; driftUs < 0; driftUs += Tuning::PHASE_US) tracker.slip(-1);
  }

  // The beat that step() has just confirmed, given the time of that sample.
  Beat beat(uint32_t timeUs) const {
    return {timeUs - Tuning::AGE_US + uint32_t(phase) * Tuning::PHASE_US, tracker.intervalMs, tracker.bpm};
  }

  Signal signal() const { return watch.signal; }
  uint16_t bpm() const { return tracker.bpm; }
  bool isBeating() const { return rises.isBeating(); }

 private:
  // Inlined, it would keep its values on the stack while your own code runs, and leave too little for a display.
  __attribute__((noinline)) bool judgePeak() {
    Peak<Tuning> peak;
    peaks.describe(peak);
    phase = peak.phase;
    const bool isBeat = tracker.offer(peak, steps);
    if (isBeat) rises.learn(peak.height);
    return isBeat;
  }

  static Signal withoutPulse(int16_t sample, bool atTop, const Model& model) {
    if (atTop) return model.atTop;
    return sample < model.bottomBelow ? model.atBottom : Signal::NoPulse;
  }

  Averager<Tuning> averager;
  SpikeFilter spikes;
  Slope slope;
  PeakFinder<Tuning> peaks;
  uint8_t phase;  // of the last peak
  Tracker<Tuning> tracker;
  SignalWatch<Tuning> watch;
  RiseWatch<Tuning> rises;
  uint32_t steps;
  int16_t driftUs;
};

// Takes its place where the settings turn beats off.
struct NoDetector {
  static void reset() {}
  static bool step(int16_t, bool, const Model&) { return false; }
  static void keepTime(int16_t) {}
  static Beat beat(uint32_t) { return {}; }
  static Signal signal() { return Signal::Unknown; }
  static uint16_t bpm() { return 0; }
  static bool isBeating() { return false; }
};

}  // namespace detector
}  // namespace pulsegen
