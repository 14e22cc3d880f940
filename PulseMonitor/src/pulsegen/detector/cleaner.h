// Samples in, levels out: about 30 a second, rising with each pulse, and without stray values.
#pragma once

#include "sums.h"

namespace pulsegen {
namespace detector {

template <class Tuning>
class Averager {
 public:
  // True once a step's samples are all there. It then sets level. `sign` is -1 for samples that dip with each pulse.
  bool step(int16_t sample, int8_t sign, int16_t& level) {
    sum += sample;
    if (++count < Tuning::SAMPLES_PER_STEP) return false;
    level = Tuning::SAMPLES_PER_STEP == 1 ? sample * LEVELS_PER_COUNT : sum * Tuning::LEVEL_GAIN >> 12;
    if (sign < 0) level = -level;
    sum = 0;
    count = 0;
    return true;
  }

 private:
  int32_t sum;
  uint8_t count;
};

class SpikeFilter {
 public:
  void start(int16_t level) {
    for (int16_t& earlier : levels) earlier = level;
  }

  // The level of two steps ago, or the mean of its neighbours if it sticks out more than the signal moves.
  int16_t step(int16_t level) {
    shiftIn(levels, level);
    const int16_t before = levels[2];
    const int16_t middle = levels[3];
    const int16_t after = levels[4];
    const int16_t sticksOut = greater(middle - greater(before, after), lesser(before, after) - middle);
    const uint16_t movedBefore = greater(magnitude(levels[1] - levels[0]), magnitude(before - levels[1]));
    const int16_t moves = greater(movedBefore, magnitude(levels[5] - after));
    return sticksOut > moves + (moves >> 1) + LEVELS_PER_COUNT ? (before + after) >> 1 : middle;
  }

  // Up to the newest level, which has yet to be mended.
  int16_t riseOver(uint8_t steps) const { return levels[5] - levels[5 - steps]; }

 private:
  int16_t levels[6];
};

}  // namespace detector
}  // namespace pulsegen
