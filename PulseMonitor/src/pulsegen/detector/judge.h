// The judge: a small learned network that weighs each peak's clues, and keeps a memory of the peaks before.
//
// All that it does is to multiply its clues and its memory by weights, and add them up. Two such sums for each number
// in its memory say what that should become, and how far to move it there. Two more sums are its answers on
// the peak, and a few others vote on whether the rate is right.
#pragma once

#include <string.h>

#include "weights.h"

namespace pulsegen {
namespace detector {

constexpr uint8_t WEIGHT_SHIFT = 6;  // weights are in 64ths
constexpr int8_t BIAS = 64;          // the constant that each row's last weight is for
constexpr uint8_t SHARE_SHIFT = 7;   // shares are in 128ths

static_assert(VALUES % 2 == 0, "they are weighed in pairs");

// Above 0, each is more likely than not.
struct Answers {
  int8_t beat;   // this peak is a beat, if there is a pulse
  int8_t pulse;  // there is a pulse
};

class Judge {
 public:
  // The first CLUES values are the peak's clues. The rest are for a copy of the memory.
  Answers weigh(int8_t (&values)[VALUES]) {
    memcpy(values + CLUES, memory, UNITS);
    for (uint8_t unit = 0; unit < UNITS; ++unit) {
      const int8_t share = (weighed(SHARE_ROWS + unit, values) + MOST + 1) >> 1;
      const int16_t change = weighed(NEWS_ROWS + unit, values) - memory[unit];
      memory[unit] += (share * change + (1 << (SHARE_SHIFT - 1))) >> SHARE_SHIFT;
    }
    memcpy(values + CLUES, memory, UNITS);
    return {weighed(BEAT_ROW, values), weighed(PULSE_ROW, values)};
  }

  // The third answer. `values` must hold the pulse's record by now.
  static bool trustsRate(const int8_t* values) {
    int16_t sum = 0;
    for (uint8_t row = 0; row < sizeof VOTES; ++row) {
      sum += fromFlash(VOTES[row]) * greater<int8_t>(weighed(RATE_ROWS + row, values), 0);
    }
    return sum >= RIGHT_FROM;
  }

 private:
  static int8_t weighed(uint8_t row, const int8_t* values) {
    const int8_t* weights = WEIGHTS[row];
    int32_t sum = fromFlash(weights[VALUES]) * BIAS;
    // Two products still fit 16 bits, and adding them first is quicker.
    for (uint8_t pairs = VALUES / 2; pairs; --pairs) {
      int16_t pair = fromFlash(*weights++) * *values++;
      pair += fromFlash(*weights++) * *values++;
      sum += pair;
    }
    return limited(sum >> WEIGHT_SHIFT);  // that fits 16 bits, even with all values at their most
  }

  int8_t memory[UNITS];
};

}  // namespace detector
}  // namespace pulsegen
