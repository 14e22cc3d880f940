// The ESP32, the ESP32-C3 and the ESP32-S3.
#pragma once

#include <esp_timer.h>

#include <mutex>

#include "timed.h"

// The core's own calls. esp32_adc.h takes the place of their usual names.
extern "C" uint16_t __analogRead(uint8_t pin);
extern "C" void __analogReadResolution(uint8_t bits);

#if CONFIG_IDF_TARGET_ESP32C3
#define PULSEGEN_BOARD_NAME "esp32-c3"
#elif CONFIG_IDF_TARGET_ESP32S3
#define PULSEGEN_BOARD_NAME "esp32-s3"
#else
#define PULSEGEN_BOARD_NAME "esp32"
#endif

namespace pulsegen {
namespace board {

// The readings come from a task, perhaps on the other core. While one of these lives, none is taken.
class Guard {
 public:
  Guard() {
    static std::mutex nextInLine;  // or code that reads without a pause would always win
    const std::lock_guard<std::mutex> next(nextInLine);
    adcLock().lock();
  }

  ~Guard() { adcLock().unlock(); }

 private:
  static std::mutex& adcLock() {
    static std::mutex only;
    return only;
  }
};

constexpr uint8_t ADC_BITS = 12;  // the core is kept at this, whatever your code asks for

// Only the first ADC will do, since WiFi takes the second.
inline bool isAnalogInput(int pin) {
  const int channel = pin >= 0 && pin < SOC_GPIO_PIN_COUNT ? digitalPinToAnalogChannel(pin) : -1;
  return channel >= 0 && channel < SOC_ADC_MAX_CHANNEL_NUM;
}

inline void prepareInput(uint8_t pin) {
  const Guard guard;
  __analogReadResolution(ADC_BITS);
  __analogRead(pin);  // the first reading is slow, since it sets up the pin
}

inline int16_t read(uint8_t pin) { return __analogRead(pin) >> 2; }

inline esp_timer_handle_t& timer() {
  static esp_timer_handle_t only;
  return only;
}

inline bool startTimer(uint32_t tickUs, void (*onTick)(int32_t lateUs)) {
  esp_timer_create_args_t settings = {};
  settings.name = "pulsegen";
  settings.callback = [](void*) {
    const Guard guard;
    ticks().takeDue();
  };
  if (!timer() && esp_timer_create(&settings, &timer()) != ESP_OK) return false;
  const Guard guard;
  ticks().plan(tickUs, onTick);
  return esp_timer_start_periodic(timer(), tickUs) == ESP_OK;
}

inline void stopTimer() {
  if (timer()) esp_timer_stop(timer());
  const Guard guard;
  ticks().onTick = nullptr;
}

template <class Wire>
void prepareBus(Wire& wire, int8_t sdaPin, int8_t sclPin) {
  if (sdaPin >= 0) wire.setPins(sdaPin, sclPin);
}

}  // namespace board
}  // namespace pulsegen
