// The units and the little sums that the detector's stages share.
#pragma once

#include <stdint.h>

namespace pulsegen {
namespace detector {

constexpr int16_t LEVELS_PER_COUNT = 2;  // so that averaging gains resolution, while every slope still fits 16 bits
constexpr uint8_t PHASES = 64;           // between two steps, time is counted in these

template <typename Number>
Number lesser(Number a, Number b) {
  return a < b ? a : b;
}

template <typename Number>
Number greater(Number a, Number b) {
  return a > b ? a : b;
}

inline uint16_t magnitude(int16_t value) { return value < 0 ? -value : value; }

// Drops the oldest value, which is the first, and puts the newest at the end.
template <typename Number, uint8_t LENGTH>
void shiftIn(Number (&values)[LENGTH], Number newest) {
  for (uint8_t i = 1; i < LENGTH; ++i) values[i - 1] = values[i];
  values[LENGTH - 1] = newest;
}

}  // namespace detector
}  // namespace pulsegen
