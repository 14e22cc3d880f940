// Arduino's calls for an ESP32's ADC, for your code and for libraries. Only one source file may include this.
//
// Each waits for its turn between the sampler's readings. Without that, the core would give one of two readers a 0.
#pragma once

#include "esp32.h"

extern "C" uint32_t __analogReadMilliVolts(uint8_t pin);

namespace pulsegen {
namespace board {
constexpr uint8_t MOST_BITS = 16;
static uint8_t wantedBits = ADC_BITS;
}  // namespace board
}  // namespace pulsegen

extern "C" uint16_t analogRead(uint8_t pin) {
  using namespace pulsegen::board;
  const Guard guard;
  return __analogRead(pin) << (MOST_BITS - ADC_BITS) >> (MOST_BITS - wantedBits);
}

extern "C" uint32_t analogReadMilliVolts(uint8_t pin) {
  const pulsegen::board::Guard guard;
  return __analogReadMilliVolts(pin);
}

extern "C" void analogReadResolution(uint8_t bits) {
  using namespace pulsegen::board;
  if (bits > 0 && bits <= MOST_BITS) wantedBits = bits;
}
