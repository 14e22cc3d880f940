// Finds the moments at which the level rises most steeply. Every beat is one of them.
#pragma once

#include "sums.h"

namespace pulsegen {
namespace detector {

constexpr uint8_t WINDOW = 32;        // slopes are kept for about a second
constexpr int16_t LEAST_HEIGHT = 12;  // a single step of the ADC has a slope of 10

template <class Tuning>
struct Peak {
  uint8_t phase;                              // when it lay between two steps
  uint16_t height;                            // of the slope, above the drift
  uint16_t swing;                             // the steepest slope of the last second, up or down
  bool fell;                                  // in that second, the level also came down
  int8_t shape[Tuning::LEAD + Tuning::HOLD];  // the slopes around it, in 64ths of its height
  uint8_t ofFall;                             // its height in 64ths of the fall just before it, if that was steeper
};

// 64 part / whole, toward zero and at most 127 in size. Long division is quicker than a 32-bit "/" on an AVR.
inline int8_t sixtyFourths(int16_t part, uint16_t whole) {
  uint16_t rest = magnitude(part);
  uint8_t size = 127;
  if (rest >> 1 < whole) {
    size = 0;
    for (uint8_t bit = 64; bit; bit >>= 1) {
      if (rest >= whole) {
        rest -= whole;
        size |= bit;
      }
      rest <<= 1;
    }
  }
  return part < 0 ? -size : size;
}

class Slope {
 public:
  void start(int16_t level) {
    for (int16_t& earlier : levels) earlier = level;
  }

  // The smoothed rise around the level of three steps ago. It ignores a third of the step rate, to which the
  // other kind of mains folds at fs = 30.
  int16_t step(int16_t level) {
    shiftIn(levels, level);
    return levels[6] - levels[0] + 2 * (levels[5] - levels[1] + levels[4] - levels[2]);
  }

 private:
  int16_t levels[7];
};

template <class Tuning>
class PeakFinder {
 public:
  // True if there was a peak HOLD steps ago.
  bool step(int16_t slope) {
    newest = uint8_t(newest - 1) % WINDOW;
    sum += int32_t(slope) - slopes[newest];
    slopes[newest] = slope;
    if (at(HOLD) <= at(HOLD - 1) || at(HOLD) < at(HOLD + 1)) return false;
    findDrift();
    return at(HOLD) > LEAST_HEIGHT && standsAlone();
  }

  // The peak that step() has just found.
  void describe(Peak<Tuning>& peak) const {
    peak.height = at(HOLD);
    const int16_t rise = at(HOLD) - at(HOLD + 1);
    const int16_t fall = at(HOLD) - at(HOLD - 1);
    peak.phase = sixtyFourths(rise, rise + fall);  // the tip of the parabola through three slopes

    uint32_t fallen = 0;
    uint16_t steepest = peak.height;
    peak.swing = 0;
    for (uint8_t age = 0; age < WINDOW; ++age) {
      const int16_t slope = at(age);
      peak.swing = greater(peak.swing, magnitude(slope));
      if (slope >= 0) continue;
      fallen += magnitude(slope);
      if (age >= HOLD && age <= HOLD + LEAD) steepest = greater(steepest, magnitude(slope));
    }
    peak.fell = fallen >= peak.height;
    peak.ofFall = sixtyFourths(peak.height, steepest);

    // Read between the steps, so that all shapes line up at their tips.
    uint8_t age = HOLD + LEAD + (peak.phase < PHASES / 2);
    const uint8_t fraction = (peak.phase + PHASES / 2) % PHASES;
    for (int8_t& point : peak.shape) {
      const int16_t older = at(age--);
      const int16_t between = older + (int32_t(at(age) - older) * fraction >> 6);
      point = sixtyFourths(between, peak.height);
    }
  }

 private:
  static constexpr uint8_t HOLD = Tuning::HOLD;
  static constexpr uint8_t LEAD = Tuning::LEAD;

  // The slope of so many steps ago, above the drift.
  int16_t at(uint8_t age) const { return slopes[uint8_t(newest + age) % WINDOW] - drift; }

  // The mean slope, less the part of it that the pulse itself can cause.
  void findDrift() {
    static_assert(WINDOW == 1 << 5, "the mean is taken with a shift");
    const int16_t mean = sum >> 5;
    drift = mean;
    const int16_t own = magnitude(at(HOLD)) >> 2;
    drift -= greater<int16_t>(-own, lesser(own, mean));
  }

  // It is the highest nearby. A second tip of like height so close to it would be hum, not a heart.
  bool standsAlone() const {
    const int16_t height = at(HOLD);
    bool dipped = false;
    for (uint8_t distance = 1; distance <= HOLD; ++distance) {
      const int16_t earlier = at(HOLD + distance);
      if (earlier < 0) dipped = true;
      const bool isRival = dipped && earlier >= at(HOLD + distance + 1);
      if (earlier > (isRival ? height - (height >> 2) : height) || at(HOLD - distance) >= height) return false;
    }
    return true;
  }

  int16_t slopes[WINDOW];  // a ring
  uint8_t newest;
  int32_t sum;
  int16_t drift;
};

}  // namespace detector
}  // namespace pulsegen
