// The Raspberry Pi Picos, with the arduino-pico core.
#pragma once

#include <hardware/adc.h>
#include <pico/time.h>

#include "timed.h"

#define PULSEGEN_BOARD_NAME "pico"

namespace pulsegen {
namespace board {

// While one lives, no reading is taken.
struct Guard {
  Guard() { noInterrupts(); }
  ~Guard() { interrupts(); }
};

#ifdef ADC_BASE_PIN
constexpr uint8_t FIRST_ANALOG_PIN = ADC_BASE_PIN;
#else
constexpr uint8_t FIRST_ANALOG_PIN = 26;
#endif
constexpr uint8_t ANALOG_PINS = 4;  // on a Pico itself the last measures the supply, but other boards bring it out

constexpr bool isAnalogInput(int pin) { return pin >= FIRST_ANALOG_PIN && pin < FIRST_ANALOG_PIN + ANALOG_PINS; }

inline void prepareInput(uint8_t pin) { analogRead(pin); }

// In an interrupt, analogRead() gives 0 while loop() is inside it too. So this goes to the ADC itself, and leaves
// it as an interrupted analogRead() expects it: on that input, and with a reading of that input.
inline int16_t read(uint8_t pin) {
  while (!(adc_hw->cs & ADC_CS_READY_BITS)) {}
  const unsigned interrupted = adc_get_selected_input();
  adc_select_input(pin - FIRST_ANALOG_PIN);
  const uint16_t twelveBits = adc_read();
  adc_select_input(interrupted);
  adc_read();
  return twelveBits >> 2;
}

inline repeating_timer_t& timer() {
  static repeating_timer_t only;
  return only;
}

inline bool onTimer(repeating_timer_t*) {
  ticks().takeDue();
  return true;  // go on
}

inline bool startTimer(uint32_t tickUs, void (*onTick)(int32_t lateUs)) {
  const Guard guard;
  ticks().plan(tickUs, onTick);
  return add_repeating_timer_us(-int64_t(tickUs), onTimer, nullptr, &timer());  // below 0, from start to start
}

inline void stopTimer() {
  if (ticks().onTick) cancel_repeating_timer(&timer());
  const Guard guard;
  ticks().onTick = nullptr;
}

// With a time limit, Wire also clocks a stuck bus free.
template <class Wire>
void prepareBus(Wire& wire, int8_t sdaPin, int8_t sclPin) {
  constexpr uint32_t PATIENCE_MS = 25;
  if (sdaPin >= 0) {
    wire.setSDA(sdaPin);
    wire.setSCL(sclPin);
  }
  wire.setTimeout(PATIENCE_MS, true);
}

}  // namespace board
}  // namespace pulsegen
