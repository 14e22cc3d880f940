// The default filter as a general biquad in floating point.
#include <stdint.h>

class PulseFilter {
 public:
  void reset(int16_t x) { x1 = x2 = x; }

  int32_t step(int16_t x) {
    const float y = b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2;
    x2 = x1;
    x1 = x;
    y2 = y1;
    y1 = y;
    return 32 * y;
  }

 private:
  float b0 = 1, b1 = 0, b2 = -1, a1 = -48 / 32.0, a2 = 17 / 32.0;
  float x1 = 0, x2 = 0, y1 = 0, y2 = 0;
};
