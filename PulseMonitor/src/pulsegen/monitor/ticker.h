// One timer takes the readings of every monitor on an analog pin. PulseMonitor.cpp has these calls.
#pragma once

#include <stdint.h>

namespace pulsegen {
namespace ticker {

struct Input {
  void (*take)(Input& self, int16_t reading);  // from the timer's interrupt
  uint8_t pin;
  uint8_t owed;  // how many readings that one stands for
  bool isLate;   // it is of no use, or nothing tells how much time has passed
  bool isPaused;
};

// False if the timer has no room for another, or can't start.
bool attach(Input& input);
void detach(const Input& input);
void setPaused(Input& input, bool isPaused);

}  // namespace ticker
}  // namespace pulsegen
