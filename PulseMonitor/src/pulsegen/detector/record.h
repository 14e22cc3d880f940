// The pulse's record: how its last beats have gone. From that, the judge's third answer says if the rate is right.
#pragma once

#include "judge.h"

namespace pulsegen {
namespace detector {

class Record {
 public:
  // Where the rate is half the heart's, or an arm's swing, such peaks were nearly picked.
  void passOver(const int8_t* values, int8_t beat) {
    passed = lesser<uint8_t>(passed + PER_PASSED, MOST);
    passedAnswer = greater<uint8_t>(passedAnswer, beat + MOST);
    passedHighness = greater<uint8_t>(passedHighness, values[HIGHNESS] + MOST);
  }

  void notePick() { passed = passedAnswer = passedHighness = 0; }

  // Takes a beat's clues in `values`, and leaves the record there in their place.
  void add(int8_t* values, Answers answers, const Rate& rate, bool isFirst) {
    int8_t* next = values + SHAPE;
    *next++ = answers.beat;
    *next++ = answers.pulse;
    *next++ = passed;
    *next++ = passedAnswer - MOST;
    *next++ = passedHighness - MOST;
    for (uint8_t i = 0; i < FOLLOWED; ++i) {
      if (!isFirst) values[i] = means[i] + ((values[i] - means[i] + (1 << (FOLLOW_SHIFT - 1))) >> FOLLOW_SHIFT);
      means[i] = values[i];
    }
    age = isFirst ? 0 : lesser<uint8_t>(age + PER_BEAT, MOST);
    const int16_t usual = logarithm(rate.usualMs);
    *next++ = answers.beat;
    *next++ = age;
    *next++ = PER_INTERVAL * rate.agreeing;
    *next++ = PER_INTERVAL * rate.others;
    *next++ = limited((logarithm(rate.spreadMs) - usual) >> 2);
    *next = limited(usual - MIDDLE_TIME);
  }

 private:
  static constexpr uint8_t FOLLOWED = SHAPE + 5;  // values of which it keeps a running mean
  static constexpr uint8_t FOLLOW_SHIFT = 3;      // an eighth of the way with each beat
  // So that each count fills its byte.
  static constexpr uint8_t PER_PASSED = 32;
  static constexpr uint8_t PER_INTERVAL = 14;
  static constexpr uint8_t PER_BEAT = 8;

  // Of the peaks since the last pick. The last two count from -MOST, which stands for none.
  uint8_t passed;
  uint8_t passedAnswer;
  uint8_t passedHighness;
  uint8_t age;  // of the pulse
  int8_t means[FOLLOWED];
};

}  // namespace detector
}  // namespace pulsegen
