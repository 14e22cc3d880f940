// The two Uno R4s.
#pragma once

#include <FspTimer.h>

#include "timed.h"

#ifdef NO_USB
#define PULSEGEN_BOARD_NAME "uno-r4-wifi"
#else
#define PULSEGEN_BOARD_NAME "uno-r4-minima"
#endif

namespace pulsegen {
namespace board {

// While one lives, no reading is taken.
struct Guard {
  Guard() { noInterrupts(); }
  ~Guard() { interrupts(); }
};

constexpr uint8_t ANALOG_PINS = 6;

// 0 for A0. Like analogRead(), it takes that 0 too.
inline int analogIndex(int pin) { return pin >= A0 ? pin - A0 : pin; }
inline bool isAnalogInput(int pin) { return pin >= 0 && analogIndex(pin) < ANALOG_PINS; }

inline void prepareInput(uint8_t pin) { analogRead(A0 + analogIndex(pin)); }

// analogRead() has no lock, so an interrupt can't use it. This goes to the ADC itself, lets an interrupted scan end,
// and puts its channels back. Each channel has a result of its own, so that scan's is left alone.
inline int16_t read(uint8_t pin) {
  static const uint8_t CHANNELS[ANALOG_PINS] = {9, 0, 1, 2, 21, 22};
  const uint8_t channel = CHANNELS[analogIndex(pin)];
  const uint32_t scanned = 1UL << channel;
  while (R_ADC0->ADCSR_b.ADST) {}
  const uint16_t lowChannels = R_ADC0->ADANSA[0];
  const uint16_t highChannels = R_ADC0->ADANSA[1];
  R_ADC0->ADANSA[0] = scanned & 0xFFFF;
  R_ADC0->ADANSA[1] = scanned >> 16;
  R_ADC0->ADCSR_b.ADST = 1;
  while (R_ADC0->ADCSR_b.ADST) {}
  const uint16_t fourteenBits = R_ADC0->ADDR[channel];
  R_ADC0->ADANSA[0] = lowChannels;
  R_ADC0->ADANSA[1] = highChannels;
  return fourteenBits >> 4;
}

inline FspTimer& timer() {
  static FspTimer only;
  return only;
}

// This timer rounds its period, so it can't be held against micros(). Nor does it ever tick in a burst.
inline void onTimer(timer_callback_args_t*) {
  if (ticks().onTick) ticks().onTick(0);
}

inline bool openTimer(uint32_t tickUs) {
  uint8_t type = GPT_TIMER;
  const int8_t channel = FspTimer::get_available_timer(type);
  if (channel < 0 || !timer().begin(TIMER_MODE_PERIODIC, type, channel, 1e6f / tickUs, 0.0f, onTimer)) return false;
  return timer().setup_overflow_irq() && timer().open();
}

inline bool startTimer(uint32_t tickUs, void (*onTick)(int32_t lateUs)) {
  {
    const Guard guard;
    ticks().onTick = onTick;
  }
  return (timer().is_opened() || openTimer(tickUs)) && timer().start();
}

inline void stopTimer() {
  if (timer().is_opened()) timer().stop();
  const Guard guard;
  ticks().onTick = nullptr;
}

template <class Wire>
void prepareBus(Wire&, int8_t, int8_t) {}

}  // namespace board
}  // namespace pulsegen
