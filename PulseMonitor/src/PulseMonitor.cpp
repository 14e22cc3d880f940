// What a program can hold only once: the timer that serves every monitor on an analog pin, and analogRead().
#include "pulsegen/monitor/defaults/settings.h"

#ifdef PULSEGEN_AVR
#include "pulsegen/monitor/timer0.h"
#else
#include "pulsegen/monitor/timer.h"
#endif

namespace pulsegen {
namespace ticker {

static Input** placeOf(const Input* wanted) {
  for (Input*& input : inputs) {
    if (input == wanted) return &input;
  }
  return nullptr;
}

// The timer runs only while it has something to read.
static bool runIfNeeded() {
  for (const Input* input : inputs) {
    if (input && !input->isPaused) return start();
  }
  stop();
  return true;
}

bool attach(Input& input) {
  Input** const place = placeOf(nullptr);
  if (!place) return false;
  prepare(input);
  {
    const board::Guard guard;
    *place = &input;
  }
  return runIfNeeded();
}

void detach(const Input& input) {
  Input** const place = placeOf(&input);
  if (!place) return;
  {
    const board::Guard guard;
    *place = nullptr;
  }
  runIfNeeded();
}

void setPaused(Input& input, bool isPaused) {
  {
    const board::Guard guard;
    input.isPaused = isPaused;
    input.owed = 0;
  }
  runIfNeeded();
}

}  // namespace ticker
}  // namespace pulsegen
