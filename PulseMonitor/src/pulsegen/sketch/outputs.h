// Where the generated sketch prints, and the LEDs that it may blink. settings.h chooses among those.
#pragma once

#include "../../PulseSketch.h"
#include "../board.h"
#include "../report.h"

namespace pulsegen {
namespace sketch {

#if defined(PULSEGEN_ESP32) && ARDUINO_USB_CDC_ON_BOOT

// Serial is the chip's own USB, but the board's socket may lead to Serial0. That is used until USB has a listener.
template <uint32_t BAUD_RATE>
class SerialAt {
 public:
  static void open() { Serial0.begin(BAUD_RATE); }
  static Stream& stream() { return usesUsb() ? static_cast<Stream&>(Serial) : Serial0; }

  static uint8_t listener() {
    enum : uint8_t { Nobody, OnUart, OnUsb };
    if (!Serial) return usesUsb() ? Nobody : OnUart;
    usesUsb() = true;
    return OnUsb;
  }

 private:
  static bool& usesUsb() {
    static bool only;
    return only;
  }
};

#else

template <uint32_t>
struct SerialAt {
  static void open() {}
  static auto stream() -> decltype((Serial)) { return Serial; }
  static bool isSerial() { return true; }
  static uint8_t listener() { return bool(Serial); }
};

#endif

struct NoLed {
  static void begin() {}
  static void set(bool) {}
};

// The board's own, if it has one and its pin is free. `UNNAMED` is its pin where Arduino's core has no name for that.
template <int UNNAMED>
class OwnLed {
 public:
  static void begin() {
    if (isFree()) pinMode(ownPin(), OUTPUT);
  }

  static void set(bool lit) {
    if (isFree()) digitalWrite(ownPin(), lit ? HIGH : LOW);
  }

 private:
  static int ownPin() {
#ifdef LED_BUILTIN
    return LED_BUILTIN;
#else
    return UNNAMED;
#endif
  }

  static bool isFree() {
#ifdef SOC_GPIO_PIN_COUNT  // an ESP32 numbers a coloured LED from there on, and some have it on a wire of I2C
    const int pin = ownPin() % SOC_GPIO_PIN_COUNT;
    return pin != SDA && pin != SCL && isFreePin(pin);
#else
    return isFreePin(ownPin());
#endif
  }
};

// The LED of your own circuit.
template <class Pin, bool LIT_WHEN_HIGH>
struct SensorLed {
  static void begin() {
    Pin::begin();
    turnOff();
  }

  static bool isLit() { return Pin::isHigh() == LIT_WHEN_HIGH; }
  static void turnOn() { Pin::set(LIT_WHEN_HIGH); }
  static void turnOff() { Pin::set(!LIT_WHEN_HIGH); }
};

struct NoSensorLed {
  static void begin() {}
  static void turnOff() {}
};

}  // namespace sketch
}  // namespace pulsegen
