// Beeps with each heartbeat, and sounds a low note when the pulse is lost.
//
// Connect pin 8, or pin 4 on an ESP32, to a 220 ohm resistor, that to a passive buzzer, and the buzzer to GND.
// Many buzzers are a coil of only 42 ohms, which alone would overload the pin. On an Uno R4 or a 3.3 V board, whose
// pins are weaker, use 680 ohms.
#pragma once

#include <Arduino.h>

#ifdef ARDUINO_ARCH_ESP32
constexpr uint8_t BUZZER_PIN = 4;  // pin 8 leads to its flash, or is SDA
#else
constexpr uint8_t BUZZER_PIN = 8;
#endif

inline void beep(unsigned int hertz, unsigned long milliseconds) {
  if (pulsegen::isFreePin(BUZZER_PIN)) tone(BUZZER_PIN, hertz, milliseconds);
}

inline void userSetup() {
  if (!pulsegen::isFreePin(BUZZER_PIN)) Serial.println(F("# The sensor has the buzzer's pin. Change BUZZER_PIN."));
}

inline void userLoop() {
  static bool wasBeating;
  const bool isBeating = pulsegen::isBeating();
  if (isBeating && !wasBeating) beep(880, 30);
  wasBeating = isBeating;
}

inline void onSample(uint32_t, int16_t, int32_t) {}

inline void onBeat(uint32_t, uint16_t, uint16_t) {}

inline void onPulseLost() { beep(220, 300); }
