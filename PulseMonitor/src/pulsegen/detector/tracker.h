// Follows the pulse from peak to peak: which are beats, what rate to show, and when the pulse is lost.
#pragma once

#include "record.h"

namespace pulsegen {
namespace detector {

constexpr uint32_t LONGEST_WAIT = 100000;  // phases, over half a minute: all longer waits are alike
// The judge's answers. 0 is an even chance, and each 16 more make the odds e times better.
constexpr int8_t BEAT_FROM = 2;
constexpr int8_t PULSE_FROM = 36;
constexpr int8_t PULSE_UNTIL = -70;
constexpr int8_t HOPELESS = -40;  // above this, regular intervals are kept in case a pulse is proven later

template <class Tuning>
class Tracker {
 public:
  // Whether the peak is a beat. intervalMs and bpm are then its own.
  bool offer(const Peak<Tuning>& peak, uint32_t step) {
    const uint32_t time = step * PHASES + peak.phase;
    int8_t values[VALUES];
    clues.of(peak, milliseconds(time - peakAt), values);
    peakAt = time;
    Answers answers = judge.weigh(values);
    if (hasPulse && clues.isKnock(peak)) answers.pulse = -MOST;
    if (hasPulse && answers.pulse < PULSE_UNTIL) losePulse();
    if (answers.beat < BEAT_FROM) {
      record.passOver(values, answers.beat);
      return false;
    }

    clues.pick(peak);
    const uint16_t sinceMs = milliseconds(time - beatAt);
    beatAt = time;
    const bool hadPulse = hasPulse;
    if (!hadPulse && (answers.pulse < HOPELESS || !clues.isRegular)) rhythm.clear();
    if (clues.inARow > 1 && wasWhole) rhythm.add(sinceMs);
    if (step >= Tuning::FIRST_WHOLE) wasWhole = true;
    hasPulse = hadPulse || (answers.pulse >= PULSE_FROM && clues.inARow >= ENOUGH_IN_A_ROW);

    const Rate rate = rhythm.rate();
    record.add(values, answers, rate, !hadPulse);
    record.notePick();
    if (!hasPulse) return false;
    lostAt = step + Tuning::TIMEOUT;
    intervalMs = hadPulse ? sinceMs : 0;
    bpm = hadPulse && Judge::trustsRate(values) ? rate.bpm : 0;
    return true;
  }

  // The steps since the last peak have taken so many phases longer than they should.
  void slip(int8_t phases) {
    peakAt -= phases;
    beatAt -= phases;
  }

  void losePulse() {
    hasPulse = false;
    bpm = 0;
    rhythm.clear();
  }

  uint16_t usualMs() const { return rhythm.usualMs; }

  bool hasPulse;
  uint32_t lostAt;  // the step at which the pulse is lost, unless a beat comes first
  uint16_t intervalMs;
  uint16_t bpm;

 private:
  static uint16_t milliseconds(uint32_t phases) {
    return lesser<uint32_t>((lesser(phases, LONGEST_WAIT) * Tuning::PHASE_MS + 32768) >> 16, LONG_AGO_MS);
  }

  Clues<Tuning> clues;
  Judge judge;
  Rhythm rhythm;
  uint32_t peakAt;  // the last one, in phases
  uint32_t beatAt;  // the last pick
  bool wasWhole;    // that pick, so that its time is true
  Record record;
};

}  // namespace detector
}  // namespace pulsegen
