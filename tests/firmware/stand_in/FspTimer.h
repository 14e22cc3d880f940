#pragma once

#include <stdint.h>

#define GPT_TIMER (0)
enum timer_mode_t { TIMER_MODE_PERIODIC };
struct timer_callback_args_t { const void* p_context; };

class FspTimer {
 public:
  static int8_t get_available_timer(uint8_t& type, bool force = false);
  bool begin(timer_mode_t mode, uint8_t type, uint8_t channel, float hertz, float duty,
             void (*callback)(timer_callback_args_t*) = nullptr, void* context = nullptr);
  bool setup_overflow_irq(uint8_t = 12) { return hasInterrupt = true; }
  bool open() { return isOpen = true; }
  bool is_opened() { return isOpen; }
  bool start();
  bool stop();

 private:
  bool hasInterrupt = false, isOpen = false;
};
