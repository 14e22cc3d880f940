// Shows the heart rate on a 16 by 2 character display with an I2C adapter, and "--" when there is none.
//
// Connect the adapter's GND and VCC to GND and 5 V, and its SDA and SCL to A4 and A5 on an Uno.
// docs/boards.md has the pins of other boards.
// The adapter puts 5 V on those two wires, so a 3.3 V board needs a level shifter between them.
#pragma once

#include <Arduino.h>
#include <Wire.h>

namespace lcd {

constexpr uint8_t ADDRESS = 0x27;  // some adapters have 0x3F

// The adapter's eight outputs. The upper four carry half a byte at a time.
constexpr uint8_t IS_CHARACTER = 0x01;
constexpr uint8_t ENABLE = 0x04;
constexpr uint8_t BACKLIGHT = 0x08;

inline void sendHalf(uint8_t outputs) {
  Wire.beginTransmission(ADDRESS);
  Wire.write(outputs | BACKLIGHT);
  Wire.write(outputs | BACKLIGHT | ENABLE);
  Wire.write(outputs | BACKLIGHT);  // the display reads them as ENABLE falls
  Wire.endTransmission();
}

inline void send(uint8_t value, uint8_t kind = 0) {
  sendHalf((value & 0xF0) | kind);
  sendHalf((value << 4) | kind);
}

inline void print(const char* text) {
  while (*text) send(*text++, IS_CHARACTER);
}

inline void moveTo(uint8_t column) { send(0x80 | column); }

// The start-up that the HD44780's datasheet prescribes.
inline void begin() {
  Wire.begin();
  delay(50);
  for (uint8_t attempt = 0; attempt < 3; ++attempt) {
    sendHalf(0x30);
    delay(5);
  }
  sendHalf(0x20);  // from now on, half a byte at a time
  send(0x28);      // two lines
  send(0x0C);      // on, with no cursor
  send(0x06);      // write from left to right
  send(0x01);      // clear
  delay(2);
}

}  // namespace lcd

inline void showRate(uint16_t bpm) {
  char text[] = " --";
  if (bpm) {
    text[0] = bpm >= 100 ? '0' + bpm / 100 : ' ';
    text[1] = '0' + bpm / 10 % 10;
    text[2] = '0' + bpm % 10;
  }
  lcd::moveTo(6);
  lcd::print(text);
}

inline void userSetup() {
  lcd::begin();
  lcd::print("Pulse  -- bpm");
}

inline void userLoop() {}

inline void onSample(uint32_t, int16_t, int32_t) {}

inline void onBeat(uint32_t, uint16_t, uint16_t bpm) { showRate(bpm); }

inline void onPulseLost() { showRate(0); }
