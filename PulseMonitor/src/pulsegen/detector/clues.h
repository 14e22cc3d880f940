// What the judge is told about each peak: how it looks, and how it compares with the last beats.
#pragma once

#include "peaks.h"
#include "rhythm.h"

namespace pulsegen {
namespace detector {

constexpr int8_t MOST = 127;  // that a clue may be in size, so that it fits a byte
// Heights and times are logarithms, so that a ratio is a difference. This much is a factor of two.
constexpr uint8_t OCTAVE = 64;
constexpr uint16_t LONG_AGO_MS = 30000;  // all longer waits are alike
constexpr int16_t KNOCK = 128;           // four times as steep as the usual beat
constexpr int16_t REGULAR = 6;           // two intervals within 7% of each other
constexpr uint8_t ENOUGH_IN_A_ROW = 3;   // picks to begin a pulse, since two may be alike by luck
constexpr uint8_t POINTS = 11;           // of a peak's shape, from 0.3 s before it to 0.17 s after
// Logarithms that bring a clue near to 0.
constexpr int16_t CLEAR_HEIGHT = 448;     // from about 10 counts, the ADC's own steps no longer show
constexpr int16_t MIDDLE_TIME = 600;      // 0.7 s
constexpr int16_t MIDDLE_MISMATCH = 420;  // 9 64ths at each point

// The place of each clue.
enum Clue : uint8_t {
  OUTDONE,           // how much steeper the steepest slope of the last second was
  STAYED_UP,         // the level never came down again, as after a step of the light
  REBOUND,           // it follows a steeper fall
  FAINTNESS,         // it is only a few counts high
  SINCE_PEAK,        // the time since the last peak
  SINCE_BEAT,        // and since the last beat
  LATENESS,          // that time, against the usual interval
  OFF_USUAL_TIME,    // the same, whether early or late
  OFF_LAST_TIME,     // and against the last interval
  HIGHNESS,          // its height, against the usual beat's
  OFF_USUAL_HEIGHT,  // the same, whether higher or lower
  GROWTH,            // its height, against the last peak's
  MISMATCH,          // how far its shape is from the usual beat's
  JUMPINESS,         // how that difference jumps from point to point, as it does with noise
  NO_INTERVAL,       // there is no usual interval yet
  SHAPE,             // the first of its points
  CLUES = SHAPE + POINTS
};

inline int8_t limited(int16_t value) { return greater<int16_t>(-MOST, lesser<int16_t>(value, MOST)); }

// A quarter of the way.
inline int16_t nearer(int16_t old, int16_t fresh) { return old + ((fresh - old + 2) >> 2); }

// To the base 2, in 64ths, along straight lines between the powers of two.
inline int16_t logarithm(uint16_t value) {
  if (!value) return 0;
  int16_t whole = 14 * OCTAVE;  // one octave less than 16 bits have, since the leading 1 adds that again
  for (; value < 0x8000; value <<= 1) whole -= OCTAVE;
  return whole + (value >> 9);
}

// The usual beat follows the judge's picks, and starts afresh after a long wait or a leap in height.
template <class Tuning>
class Clues {
 public:
  // gapMs is the time since the peak before.
  void of(const Peak<Tuning>& peak, uint16_t gapMs, int8_t* clues) {
    sinceMs = inARow ? lesser<uint16_t>(sinceMs + gapMs, LONG_AGO_MS) : LONG_AGO_MS;
    const int16_t interval = logarithm(sinceMs);
    const int16_t height = logarithm(peak.height);
    clues[OUTDONE] = limited((logarithm(peak.swing) - height) >> 1);
    clues[STAYED_UP] = peak.fell ? 0 : OCTAVE;
    clues[REBOUND] = limited(2 * (OCTAVE - peak.ofFall));
    clues[FAINTNESS] = limited(greater<int16_t>(CLEAR_HEIGHT - height, 0) >> 1);
    clues[SINCE_PEAK] = limited(logarithm(gapMs) - MIDDLE_TIME);
    clues[SINCE_BEAT] = limited(interval - MIDDLE_TIME);
    clues[LATENESS] = limited(interval - usualInterval);
    clues[OFF_USUAL_TIME] = limited(2 * magnitude(interval - usualInterval));
    clues[OFF_LAST_TIME] = limited(2 * magnitude(interval - lastInterval));
    clues[HIGHNESS] = limited((height - usualHeight) >> 1);
    clues[OFF_USUAL_HEIGHT] = limited(magnitude(height - usualHeight));
    clues[GROWTH] = limited((height - lastHeight) >> 1);
    clues[NO_INTERVAL] = inARow > 1 ? 0 : OCTAVE;
    ofShape(peak, clues);
    lastHeight = height;
  }

  // As when the finger leaves.
  bool isKnock(const Peak<Tuning>& peak) const { return logarithm(peak.swing) > usualHeight + KNOCK; }

  // The peak whose clues were given last.
  void pick(const Peak<Tuning>& peak) {
    const bool follows = sinceMs <= LONGEST_MS && lastHeight <= usualHeight + KNOCK;
    const int16_t interval = logarithm(sinceMs);
    usualInterval = follows && inARow > 1 ? nearer(usualInterval, interval) : interval;
    usualHeight = follows ? nearer(usualHeight, lastHeight) : lastHeight;
    for (uint8_t i = 0; i < POINTS; ++i) {
      const int8_t point = peak.shape[Tuning::shapePlace(i)];
      usualShape[i] = follows ? nearer(usualShape[i], point) : point;
    }
    isRegular = follows && magnitude(interval - lastInterval) < REGULAR;
    lastInterval = interval;
    inARow = follows ? lesser<uint8_t>(inARow + 1, ENOUGH_IN_A_ROW) : 1;
    sinceMs = 0;
  }

  uint8_t inARow;  // picks since it last started afresh, up to ENOUGH_IN_A_ROW
  bool isRegular;  // the last two intervals were alike

 private:
  void ofShape(const Peak<Tuning>& peak, int8_t* clues) const {
    uint16_t mismatch = 0;
    uint16_t jumpiness = 0;
    int16_t before = 0;
    for (uint8_t i = 0; i < POINTS; ++i) {
      clues[SHAPE + i] = peak.shape[Tuning::shapePlace(i)];
      const int16_t difference = clues[SHAPE + i] - usualShape[i];
      mismatch += magnitude(difference);
      if (i) jumpiness += magnitude(difference - before);
      before = difference;
    }
    clues[MISMATCH] = limited((logarithm(mismatch + POINTS) - MIDDLE_MISMATCH) >> 1);
    clues[JUMPINESS] = limited((logarithm(jumpiness + POINTS) - MIDDLE_MISMATCH) >> 1);
  }

  uint16_t sinceMs;  // the last pick
  int16_t usualInterval;
  int16_t lastInterval;
  int16_t usualHeight;
  int16_t lastHeight;  // of any peak
  int8_t usualShape[POINTS];
};

}  // namespace detector
}  // namespace pulsegen
