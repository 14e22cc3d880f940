// An integer band-pass filter. It needs only <stdint.h>, so it can be copied into any C or C++ program.
//
// At fs = 30 Hz it passes 0.2898 to 3.127 Hz (-3 dB).
//
//   PinFilter filter;
//   filter.reset(firstSample);
//   int32_t filtered = filter.apply(sample);
//
// Or in C99:
//
//   PinFilter_state state;
//   PinFilter_reset(&state, firstSample);
//   int32_t filtered = PinFilter_apply(&state, sample);
//
// apply() clamps the sample to -1023..1023, and gives the design's output in the sample's own units, rounded.
// The design's gain in the pass band is 4.27.
// step() gives about 2^SHIFT times the design's output, which makes its gain in the pass band 136.533.
// It does not clamp, and a sample out of range can make it wrap. Its result is about 32 times the output of
//
//   H(z) = (32 - 32 z^-2) / (32 - 48 z^-1 + 17 z^-2)
//
// Proven for any samples in range, rounding and the first sample included:
//   |y| <= 7245, |acc| <= 231828, and any partial sum of acc's terms <= 536428.
//   Rounding moves step's result by at most 56, and by at most 56 once a constant input has settled.
#ifndef PULSEGEN_FILTER_PinFilter
#define PULSEGEN_FILTER_PinFilter

#include <stdint.h>

namespace pulsegen {

#define PinFilter_INPUT_MAX ((int32_t)1023)
#define PinFilter_SHIFT (5)

#ifdef __INT24_MAX__
typedef __int24 PinFilter_int24;
#else
typedef int32_t PinFilter_int24;
#endif

typedef struct {
  uint8_t remainder;
  int16_t x1, x2;
  int16_t y1, y2;
} PinFilter_section;

typedef struct {
  PinFilter_section section;
} PinFilter_state;

// The recurrence as a textbook writes it, for any processor.
static inline PinFilter_int24 PinFilter_advance(PinFilter_section* s, int16_t x) {
  typedef PinFilter_int24 term_t;  // not int, which has only 16 bits on an AVR
  const PinFilter_int24 acc = (PinFilter_int24)(32 * (term_t)x - 32 * (term_t)s->x2 + 48 * (term_t)s->y1 - 17 * (term_t)s->y2 + (term_t)s->remainder);
  s->x2 = s->x1;
  s->x1 = x;
  s->y2 = s->y1;
  // Divides by 32. It rounds down, and keeps what is left over for the next sum.
  s->remainder = (uint8_t)(acc & 31);
  s->y1 = (int16_t)(acc >> 5);
  return acc;
}

// Puts the filter where it would be after a long time with the input x, which must be in range.
static inline void PinFilter_settle(PinFilter_state* state, int16_t x) {
  state->section.x1 = x;
  state->section.x2 = x;
  state->section.y1 = 0;
  state->section.y2 = 0;
  state->section.remainder = 0;
}

static inline int32_t PinFilter_clamped(int32_t x) {
  if (x > PinFilter_INPUT_MAX) return PinFilter_INPUT_MAX;
  if (x < -PinFilter_INPUT_MAX) return -PinFilter_INPUT_MAX;
  return x;
}

static inline void PinFilter_reset(PinFilter_state* state, int32_t sample) {
  PinFilter_settle(state, (int16_t)PinFilter_clamped(sample));
}

static inline int32_t PinFilter_step(PinFilter_state* state, int16_t x) {
  return (int32_t)PinFilter_advance(&state->section, x);
}

static inline int32_t PinFilter_in_sample_units(int32_t y) { return y >> 5; }

static inline int32_t PinFilter_apply(PinFilter_state* state, int32_t sample) {
  return PinFilter_in_sample_units(PinFilter_step(state, (int16_t)PinFilter_clamped(sample)));
}

#ifdef __cplusplus

class PortablePinFilter {
 public:
  static constexpr int32_t INPUT_MAX = PinFilter_INPUT_MAX;
  static constexpr int SHIFT = PinFilter_SHIFT;

  void reset(int16_t x) { PinFilter_settle(&state, clamped(x)); }
  int32_t apply(int32_t sample) { return PinFilter_apply(&state, sample); }
  int32_t step(int16_t x) { return PinFilter_step(&state, x); }

 private:
  friend class PinFilter;

  // In the sample's own width, which takes less flash on an AVR.
  template <typename number_t> static number_t clamped(number_t x) {
    if (x > INPUT_MAX) return INPUT_MAX;
    if (x < -INPUT_MAX) return -INPUT_MAX;
    return x;
  }

  PinFilter_state state = {};
};

// Clang can't compile the assembly.
#if defined(__AVR_HAVE_MUL__) && !defined(__clang__) && !defined(PULSE_FILTER_PORTABLE)

// The same results, bit for bit. A step takes 77 cycles for any input.
// Sums are scaled to have whole bytes below the binary point, so that dividing only drops those bytes.
class PinFilter {
 public:
  static constexpr int32_t INPUT_MAX = PortablePinFilter::INPUT_MAX;
  static constexpr int SHIFT = PortablePinFilter::SHIFT;

  void reset(int16_t x) {
    x = PortablePinFilter::clamped(x);
    state.next = (256 * uint32_t(-x)) & 0xFFFFFF;
    state.later = (256 * uint32_t(x)) & 0xFFFFFF;
  }

  __attribute__((noinline)) int32_t apply(int32_t sample) {
    return inSampleUnits(step(int16_t(PinFilter_clamped(sample))));
  }

  // Each call is a copy of this code, which saves the time of calling it.
  __attribute__((always_inline)) int32_t step(int16_t sample) {
    // The empty statements keep your own arithmetic outside, where it can't overwrite the named registers.
    void* z = this;
    asm volatile("" : "+z"(z));
    register int16_t x asm("r24") = sample;
    register int32_t y asm("r22");
    asm volatile(
        // acc = 32 x + next
        "movw  r26, r24    \n\t"
        "ldd   r22, Z+0    \n\t"
        "ldd   r23, Z+1    \n\t"
        "ldd   r24, Z+2    \n\t"
        "add   r23, r26    \n\t"
        "adc   r24, r27    \n\t"
        // y = acc / 32, rounded down
        "mov   r20, r23    \n\t"
        "mov   r21, r24    \n\t"
        // next = 48 y - later + remainder
        "mov   r25, r22    \n\t"
        "ldi   r17, 128    \n\t"
        "mulsu r21, r17    \n\t"
        "mov   r18, r0     \n\t"
        "mov   r19, r1     \n\t"
        "mul   r20, r17    \n\t"
        "clr   r15         \n\t"
        "add   r25, r0     \n\t"
        "adc   r18, r1     \n\t"
        "adc   r19, r15    \n\t"
        "add   r18, r20    \n\t"
        "adc   r19, r21    \n\t"
        "ldd   r0, Z+3     \n\t"
        "sub   r25, r0     \n\t"
        "ldd   r0, Z+4     \n\t"
        "sbc   r18, r0     \n\t"
        "ldd   r0, Z+5     \n\t"
        "sbc   r19, r0     \n\t"
        "std   Z+0, r25    \n\t"
        "std   Z+1, r18    \n\t"
        "std   Z+2, r19    \n\t"
        // later = 32 x + 17 y
        "ldi   r18, 136    \n\t"
        "mulsu r21, r18    \n\t"
        "add   r26, r0     \n\t"
        "adc   r27, r1     \n\t"
        "mul   r20, r18    \n\t"
        "mov   r25, r0     \n\t"
        "add   r26, r1     \n\t"
        "adc   r27, r15    \n\t"
        "std   Z+3, r25    \n\t"
        "std   Z+4, r26    \n\t"
        "std   Z+5, r27    \n\t"
        // return acc, on its own scale
        "asr   r24         \n\t"
        "ror   r23         \n\t"
        "ror   r22         \n\t"
        "asr   r24         \n\t"
        "ror   r23         \n\t"
        "ror   r22         \n\t"
        "asr   r24         \n\t"
        "ror   r23         \n\t"
        "ror   r22         \n\t"
        "clr   r25         \n\t"
        "sbrc  r24, 7      \n\t"
        "com   r25         \n\t"
        "clr   r1          \n\t"
        : "=r"(y)
        : "r"(x), "z"(z)
        : "r15", "r17", "r18", "r19", "r20", "r21", "r26", "r27", "memory");
    int32_t result = y;
    asm volatile("" : "+r"(result));
    return result;
  }

 private:
  // y >> 5
  __attribute__((always_inline)) static int32_t inSampleUnits(int32_t result) {
    register int32_t y asm("r22") = result;
    asm volatile(
        "mov   r21, r24    \n\t"
        "ldi   r18, 8      \n\t"
        "mulsu r21, r18    \n\t"
        "mov   r27, r0     \n\t"
        "mul   r23, r18    \n\t"
        "mov   r30, r0     \n\t"
        "add   r27, r1     \n\t"
        "mul   r22, r18    \n\t"
        "clr   r26         \n\t"
        "mov   r31, r0     \n\t"
        "add   r30, r1     \n\t"
        "adc   r27, r26    \n\t"
        "clr   r1          \n\t"
        "mov   r22, r30    \n\t"
        "mov   r23, r27    \n\t"
        "clr   r24         \n\t"
        "sbrc  r23, 7      \n\t"
        "com   r24         \n\t"
        "clr   r25         \n\t"
        "sbrc  r23, 7      \n\t"
        "com   r25         \n\t"
        : "+r"(y)
        :
        : "r18", "r21", "r26", "r27", "r30", "r31", "cc");
    return y;
  }

  // The assembly finds these through Z, in this order.
  // `next` is all of the next acc but its own sample's term, and `later` what is known of the acc after that.
  struct __attribute__((packed)) {
    uint32_t next : 24;
    uint32_t later : 24;
  } state = {};
};

#else

class PinFilter : public PortablePinFilter {};

#endif

#endif  // __cplusplus

}  // namespace pulsegen

#undef PinFilter_INPUT_MAX
#undef PinFilter_SHIFT

#endif
