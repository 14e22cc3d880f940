// The default filter as one would write it by hand: volatile 32-bit state, and a division.
#include <stdint.h>

class PulseFilter {
 public:
  void reset(int16_t x) { x1 = x2 = x; }

  int32_t step(int16_t x) {
    const int32_t acc = 32 * (x - x2) + 48 * y1 - 17 * y2;
    x2 = x1;
    x1 = x;
    y2 = y1;
    y1 = acc / 32;
    return acc;
  }

 private:
  volatile int32_t x1 = 0, x2 = 0, y1 = 0, y2 = 0;
};
