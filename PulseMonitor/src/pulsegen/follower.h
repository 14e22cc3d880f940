// What becomes of each sample, whatever the sensor: losses are owned up to, and the detector looks for beats.
//
// `report` is told of all that happens. It may be the Report itself, or anything else with those calls.
#pragma once

#include "detector/detector.h"

namespace pulsegen {

template <class Detector, uint32_t PERIOD_US>
class Follower {
 public:
  // Before the sample is filtered and printed. It sets the sample's isFirst.
  template <class Sampler, class Sample, class Report>
  void admit(Sampler& sampler, Sample& sample, const Model& model, Report& report) {
    sample.isFirst = !isStreaming;
    isStreaming = true;
    const Step step = sampler.stepTo(sample);
    if (!sample.isFirst && step.lost) report.lost(step.lost);
    const bool canBridge = Sampler::BRIDGES_LOSSES && step.lost < BRIDGED_US / PERIOD_US;
    if (sample.isFirst || (step.startsAfresh && !canBridge)) {
      detector.reset();  // an interval across a break would be a wrong number
    } else if (canBridge) {
      bridge(step.lost, sample, model, report);
    } else {
      detector.keepTime(step.lateUs);
    }
    if (Sampler::BRIDGES_LOSSES) lastPulse = sample.pulse();
  }

  // After it is printed.
  template <class Report>
  void follow(uint32_t timeUs, int16_t pulse, bool atTop, const Model& model, Report& report) {
    const bool found = detector.step(pulse, atTop, model);
    followSignal(report);
    if (found) report.beat(detector.beat(timeUs));
  }

  // The sensor has started, or has gone away.
  template <class Report>
  void forgetPulse(Report& report) {
    detector.reset();
    followSignal(report);
  }

  // The next sample doesn't follow on from the last.
  void breakStream() {
    isStreaming = false;
    detector.reset();
  }

  uint16_t bpm() const { return detector.bpm(); }
  Signal signal() const { return detector.signal(); }
  bool isBeating() const { return detector.isBeating(); }

 private:
  // A few lost samples are drawn in for the detector, on a straight line, so that it keeps the pulse.
  template <class Sample, class Report>
  void bridge(int32_t lost, const Sample& to, const Model& model, Report& report) {
    for (int32_t left = lost; left > 0; --left) {
      const int16_t drawn = to.pulse() + (lastPulse - to.pulse()) * left / (lost + 1);
      follow(to.timeUs - left * PERIOD_US, drawn, to.atTop, model, report);
    }
  }

  template <class Report>
  void followSignal(Report& report) {
    const Signal now = detector.signal();
    if (now == toldSignal) return;
    report.signal(now, toldSignal);
    toldSignal = now;
  }

  bool isStreaming;
  Signal toldSignal;
  int16_t lastPulse;
  Detector detector;
};

}  // namespace pulsegen
