// What the ESP32, the Pico and the Uno R4 share: each has a timer of its own, and 32-bit values that change at once.
#pragma once

#include "portable.h"

namespace pulsegen {
namespace board {

constexpr bool HAS_TIMER = true;

// For a value that loop() shares with the timer. Only one of the two changes it at a time.
template <class Value>
struct Shared {
  operator Value() const { return __atomic_load_n(&value, __ATOMIC_ACQUIRE); }
  void operator=(Value changed) { __atomic_store_n(&value, changed, __ATOMIC_RELEASE); }
  void operator+=(Value more) { *this = *this + more; }
  void operator++() { *this += 1; }
  Value value;
};

// The timer takes the readings, so there is only the queue to look at.
template <class Timing, class Sampler>
bool poll(const Sampler& sampler) {
  return sampler.isWaiting();
}

inline void rest() { delay(1); }

// On a sound link, an ESP32's own USB says now and then for a moment that nobody listens.
template <class Outlet>
struct SlowToDoubt : Outlet {
  static uint8_t listener() {
    constexpr uint32_t BELIEVED_AFTER_MS = 500;
    static uint8_t last;
    static uint32_t heardMs;
    const uint8_t now = Outlet::listener();
    if (now) heardMs = millis();
    if (now || uint32_t(millis()) - heardMs > BELIEVED_AFTER_MS) last = now;
    return last;
  }
};

#ifdef PULSEGEN_ESP32
template <class Outlet, class Timing>
using Port = PatientPort<SlowToDoubt<Outlet>>;
#else
template <class Outlet, class Timing>
using Port = PatientPort<Outlet>;
#endif

}  // namespace board
}  // namespace pulsegen
