// An integer band-pass filter. It needs only <stdint.h>, so it can be copied into any C or C++ program.
//
// At fs = 25 Hz it passes 0.3025 to 3.271 Hz (-3 dB).
//
//   BusFilter filter;
//   filter.reset(firstSample);
//   int32_t filtered = filter.apply(sample);
//
// Or in C99:
//
//   BusFilter_state state;
//   BusFilter_reset(&state, firstSample);
//   int32_t filtered = BusFilter_apply(&state, sample);
//
// apply() clamps the sample to -262143..262143, and gives the design's output in the sample's own units, rounded.
// The design's gain in the pass band is 3.56.
// step() gives about 2^SHIFT times the design's output, which makes its gain in the pass band 227.556.
// It does not clamp, and a sample out of range can make it wrap. Its result is about 64 times the output of
//
//   H(z) = (64 - 64 z^-2) / (64 - 89 z^-1 + 28 z^-2)
//
// Proven for any samples in range, rounding and the first sample included:
//   |y| <= 1556494, |acc| <= 99615595, and any partial sum of acc's terms <= 215664165.
//   Rounding moves step's result by at most 95, and by at most 95 once a constant input has settled.
#ifndef PULSEGEN_FILTER_BusFilter
#define PULSEGEN_FILTER_BusFilter

#include <stdint.h>

namespace pulsegen {

#define BusFilter_INPUT_MAX ((int32_t)262143)
#define BusFilter_SHIFT (6)

#ifdef __INT24_MAX__
typedef __int24 BusFilter_int24;
#else
typedef int32_t BusFilter_int24;
#endif

typedef struct {
  uint8_t remainder;
  int32_t x1, x2;
  BusFilter_int24 y1, y2;
} BusFilter_section;

typedef struct {
  BusFilter_section section;
} BusFilter_state;

// The recurrence as a textbook writes it, for any processor.
static inline int32_t BusFilter_advance(BusFilter_section* s, int32_t x) {
  typedef int32_t term_t;  // not int, which has only 16 bits on an AVR
  const int32_t acc = (int32_t)(64 * (term_t)x - 64 * (term_t)s->x2 + 89 * (term_t)s->y1 - 28 * (term_t)s->y2 + (term_t)s->remainder);
  s->x2 = s->x1;
  s->x1 = x;
  s->y2 = s->y1;
  // Divides by 64. It rounds down, and keeps what is left over for the next sum.
  s->remainder = (uint8_t)(acc & 63);
  s->y1 = (BusFilter_int24)(acc >> 6);
  return acc;
}

// Puts the filter where it would be after a long time with the input x, which must be in range.
static inline void BusFilter_settle(BusFilter_state* state, int32_t x) {
  state->section.x1 = x;
  state->section.x2 = x;
  state->section.y1 = 0;
  state->section.y2 = 0;
  state->section.remainder = 0;
}

static inline int32_t BusFilter_clamped(int32_t x) {
  if (x > BusFilter_INPUT_MAX) return BusFilter_INPUT_MAX;
  if (x < -BusFilter_INPUT_MAX) return -BusFilter_INPUT_MAX;
  return x;
}

static inline void BusFilter_reset(BusFilter_state* state, int32_t sample) {
  BusFilter_settle(state, (int32_t)BusFilter_clamped(sample));
}

static inline int32_t BusFilter_step(BusFilter_state* state, int32_t x) {
  return (int32_t)BusFilter_advance(&state->section, x);
}

static inline int32_t BusFilter_in_sample_units(int32_t y) { return y >> 6; }

static inline int32_t BusFilter_apply(BusFilter_state* state, int32_t sample) {
  return BusFilter_in_sample_units(BusFilter_step(state, (int32_t)BusFilter_clamped(sample)));
}

#ifdef __cplusplus

class PortableBusFilter {
 public:
  static constexpr int32_t INPUT_MAX = BusFilter_INPUT_MAX;
  static constexpr int SHIFT = BusFilter_SHIFT;

  void reset(int32_t x) { BusFilter_settle(&state, clamped(x)); }
  int32_t apply(int32_t sample) { return BusFilter_apply(&state, sample); }
  int32_t step(int32_t x) { return BusFilter_step(&state, x); }

 private:
  friend class BusFilter;

  // In the sample's own width, which takes less flash on an AVR.
  template <typename number_t> static number_t clamped(number_t x) {
    if (x > INPUT_MAX) return INPUT_MAX;
    if (x < -INPUT_MAX) return -INPUT_MAX;
    return x;
  }

  BusFilter_state state = {};
};

// Clang can't compile the assembly.
#if defined(__AVR_HAVE_MUL__) && !defined(__clang__) && !defined(PULSE_FILTER_PORTABLE)

// The same results, bit for bit. A step takes 115 cycles for any input.
// Sums are scaled to have whole bytes below the binary point, so that dividing only drops those bytes.
class BusFilter {
 public:
  static constexpr int32_t INPUT_MAX = PortableBusFilter::INPUT_MAX;
  static constexpr int SHIFT = PortableBusFilter::SHIFT;

  void reset(int32_t x) {
    x = PortableBusFilter::clamped(x);
    state.next = (256 * uint32_t(-x)) & 0xFFFFFFFF;
    state.later = (256 * uint32_t(x)) & 0xFFFFFFFF;
  }

  __attribute__((noinline)) int32_t apply(int32_t sample) {
    return inSampleUnits(step(int32_t(BusFilter_clamped(sample))));
  }

  // Each call is a copy of this code, which saves the time of calling it.
  __attribute__((always_inline)) int32_t step(int32_t sample) {
    // The empty statements keep your own arithmetic outside, where it can't overwrite the named registers.
    void* z = this;
    asm volatile("" : "+z"(z));
    register int32_t x asm("r22") = sample;
    register int32_t y asm("r22");
    asm volatile(
        // acc = 64 x + next
        "mov   r19, r22    \n\t"
        "mov   r26, r23    \n\t"
        "mov   r18, r24    \n\t"
        "ldd   r22, Z+0    \n\t"
        "ldd   r23, Z+1    \n\t"
        "ldd   r24, Z+2    \n\t"
        "ldd   r25, Z+3    \n\t"
        "add   r23, r19    \n\t"
        "adc   r24, r26    \n\t"
        "adc   r25, r18    \n\t"
        // y = acc / 64, rounded down
        "mov   r20, r23    \n\t"
        "mov   r27, r24    \n\t"
        "mov   r21, r25    \n\t"
        // next = 89 y - later + remainder
        "mov   r15, r22    \n\t"
        "ldi   r17, 100    \n\t"
        "mulsu r21, r17    \n\t"
        "mov   r13, r0     \n\t"
        "mov   r12, r1     \n\t"
        "mul   r27, r17    \n\t"
        "clr   r11         \n\t"
        "mov   r14, r0     \n\t"
        "add   r13, r1     \n\t"
        "adc   r12, r11    \n\t"
        "mul   r20, r17    \n\t"
        "add   r15, r0     \n\t"
        "adc   r14, r1     \n\t"
        "adc   r13, r11    \n\t"
        "adc   r12, r11    \n\t"
        "add   r14, r20    \n\t"
        "adc   r13, r27    \n\t"
        "adc   r12, r21    \n\t"
        "ldd   r0, Z+4     \n\t"
        "sub   r15, r0     \n\t"
        "ldd   r0, Z+5     \n\t"
        "sbc   r14, r0     \n\t"
        "ldd   r0, Z+6     \n\t"
        "sbc   r13, r0     \n\t"
        "ldd   r0, Z+7     \n\t"
        "sbc   r12, r0     \n\t"
        "std   Z+0, r15    \n\t"
        "std   Z+1, r14    \n\t"
        "std   Z+2, r13    \n\t"
        "std   Z+3, r12    \n\t"
        // later = 64 x + 28 y
        "ldi   r17, 112    \n\t"
        "mulsu r21, r17    \n\t"
        "add   r26, r0     \n\t"
        "adc   r18, r1     \n\t"
        "mul   r27, r17    \n\t"
        "add   r19, r0     \n\t"
        "adc   r26, r1     \n\t"
        "adc   r18, r11    \n\t"
        "mul   r20, r17    \n\t"
        "mov   r15, r0     \n\t"
        "add   r19, r1     \n\t"
        "adc   r26, r11    \n\t"
        "adc   r18, r11    \n\t"
        "std   Z+4, r15    \n\t"
        "std   Z+5, r19    \n\t"
        "std   Z+6, r26    \n\t"
        "std   Z+7, r18    \n\t"
        // return acc, on its own scale
        "asr   r25         \n\t"
        "ror   r24         \n\t"
        "ror   r23         \n\t"
        "ror   r22         \n\t"
        "asr   r25         \n\t"
        "ror   r24         \n\t"
        "ror   r23         \n\t"
        "ror   r22         \n\t"
        "clr   r1          \n\t"
        : "=r"(y)
        : "r"(x), "z"(z)
        : "r11", "r12", "r13", "r14", "r15", "r17", "r18", "r19", "r20", "r21", "r26", "r27", "memory");
    int32_t result = y;
    asm volatile("" : "+r"(result));
    return result;
  }

 private:
  // y >> 6
  __attribute__((always_inline)) static int32_t inSampleUnits(int32_t result) {
    register int32_t y asm("r22") = result;
    asm volatile(
        "mov   r21, r25    \n\t"
        "ldi   r18, 4      \n\t"
        "mulsu r21, r18    \n\t"
        "mov   r26, r0     \n\t"
        "mul   r24, r18    \n\t"
        "mov   r27, r0     \n\t"
        "add   r26, r1     \n\t"
        "mul   r23, r18    \n\t"
        "clr   r25         \n\t"
        "mov   r30, r0     \n\t"
        "add   r27, r1     \n\t"
        "adc   r26, r25    \n\t"
        "mul   r22, r18    \n\t"
        "mov   r31, r0     \n\t"
        "add   r30, r1     \n\t"
        "adc   r27, r25    \n\t"
        "adc   r26, r25    \n\t"
        "clr   r1          \n\t"
        "mov   r22, r30    \n\t"
        "mov   r23, r27    \n\t"
        "mov   r24, r26    \n\t"
        "sbrc  r24, 7      \n\t"
        "com   r25         \n\t"
        : "+r"(y)
        :
        : "r18", "r21", "r26", "r27", "r30", "r31", "cc");
    return y;
  }

  // The assembly finds these through Z, in this order.
  // `next` is all of the next acc but its own sample's term, and `later` what is known of the acc after that.
  struct __attribute__((packed)) {
    uint32_t next : 32;
    uint32_t later : 32;
  } state = {};
};

#else

class BusFilter : public PortableBusFilter {};

#endif

#endif  // __cplusplus

}  // namespace pulsegen

#undef BusFilter_INPUT_MAX
#undef BusFilter_SHIFT

#endif
