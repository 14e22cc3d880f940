// Tells of each pulse as it rises, for a blink or a beep. The judge is surer, but needs 0.4 s more to see a beat whole.
//
// A rise counts if it is over half as steep as the last beats were, and most of the usual interval has passed.
#pragma once

#include "clues.h"

namespace pulsegen {
namespace detector {

constexpr uint8_t BEATING_MS = 150;

template <class Tuning>
class RiseWatch {
 public:
  static constexpr uint8_t SPAN = 3;  // steps over which a rise is measured

  void see(int16_t rise, uint16_t usualMs) {
    // An even rise over SPAN steps is a sixth of its peak's height, so this asks for a little over half of that.
    constexpr uint8_t TO_HEIGHT = 11;
    if (since < LONG_AGO) ++since;
    const bool isSteep = usualHeight && rise > 0 && uint16_t(rise) * TO_HEIGHT > usualHeight;
    const bool isDue = since > Tuning::HOLD && uint16_t(since * STEP_MS) > usualMs / 2 + usualMs / 8;
    if (isSteep && isDue) since = 0;
  }

  // From a beat that the judge has just confirmed. Its rise may have been missed.
  void learn(uint16_t height) {
    usualHeight = usualHeight ? nearer(usualHeight, height) : height;
    since = lesser<uint8_t>(since, Tuning::AGE_US / STEP_US);
  }

  void forget() {
    usualHeight = 0;
    since = LONG_AGO;
  }

  bool isBeating() const { return usualHeight && since < (BEATING_MS + STEP_MS / 2) / STEP_MS; }

 private:
  static constexpr uint32_t STEP_US = uint32_t(Tuning::PHASE_US) * PHASES;
  static constexpr uint8_t STEP_MS = STEP_US / 1000;
  static constexpr uint8_t LONG_AGO = 255;

  uint16_t usualHeight;  // of a beat's peak. 0 without a pulse
  uint8_t since;         // steps since the last rise
};

}  // namespace detector
}  // namespace pulsegen
