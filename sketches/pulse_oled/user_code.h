// Shows the heart rate in large figures on a 128 by 64 OLED, and "--" when there is none.
//
// Connect the display's GND and VCC to GND and 5 V (3.3 V on a 3.3 V board), and its SDA and SCL to A4 and A5 on an Uno.
// docs/hardware.md has the pins of other boards.
// It serves both of the usual chips, the SSD1306 and the SH1106. On the second, the picture lies two pixels further left.
// It draws straight onto the display, so it needs no library, and none of the 1,024 bytes of RAM that those take.
#pragma once

#include <Arduino.h>
#include <Wire.h>

namespace oled {

constexpr uint8_t ADDRESS = 0x3C;  // some displays have 0x3D
constexpr uint8_t COMMANDS = 0x00;
constexpr uint8_t PIXELS = 0x40;

// A figure is three blocks wide and five high. A block is eight pixels each way, which is eight bytes.
constexpr uint8_t BLOCK = 8;
constexpr uint8_t BLOCKS_ACROSS = 16;
constexpr uint8_t BLOCKS_DOWN = 8;
constexpr uint8_t MOST_COLUMNS = 132;  // of pixels, in an SH1106's memory

// Each figure's five rows are the five digits of an octal number.
constexpr uint16_t DIGITS[] = {075557, 026227, 071747, 071717, 055711, 074717, 074757, 071111, 075757, 075717};
constexpr uint16_t DASH = 000700;
constexpr uint16_t BLANK = 0;

inline void command(uint8_t code) {
  Wire.beginTransmission(ADDRESS);
  Wire.write(COMMANDS);
  Wire.write(code);
  Wire.endTransmission();
}

inline void command(uint8_t code, uint8_t value) {
  command(code);
  command(value);
}

// The blocks that follow go to the right from here. An SH1106 can't go on to the next row by itself.
inline void moveTo(uint8_t row, uint8_t column) {
  command(0xB0 | row);
  command(column & 0x0F, 0x10 | column >> 4);
}

inline void block(bool lit) {
  Wire.beginTransmission(ADDRESS);
  Wire.write(PIXELS);
  for (uint8_t column = 0; column < BLOCK; ++column) Wire.write(uint8_t(lit ? 0xFF : 0));
  Wire.endTransmission();
}

// The places are 0, 1 and 2, from the left.
inline void figure(uint8_t place, uint16_t rows) {
  uint16_t mask = 040000;
  for (uint8_t row = 1; row <= 5; ++row) {
    moveTo(row, (2 + 4 * place) * BLOCK);
    for (uint8_t count = 0; count < 3; ++count, mask >>= 1) block(rows & mask);
  }
}

inline void clearRow(uint8_t row) {
  moveTo(row, 0);
  for (uint8_t count = 0; count < BLOCKS_ACROSS; ++count) block(false);
  moveTo(row, MOST_COLUMNS - BLOCK);
  block(false);
}

inline void begin() {
  Wire.begin();
  Wire.setClock(400000);
  delay(100);
  command(0x8D, 0x14);  // make the panel's voltage on the chip, as an SH1106 does by itself
  command(0x20, 0x02);  // a row at a time, which is all that an SH1106 can do
  command(0xA1, 0xC8);  // the top left corner is next to the first pin
  for (uint8_t row = 0; row < BLOCKS_DOWN; ++row) clearRow(row);
  command(0xAF);  // on
}

}  // namespace oled

inline void showRate(uint16_t bpm) {
  static uint16_t shown = -1;
  if (bpm == shown) return;
  shown = bpm;
  oled::figure(0, bpm >= 100 ? oled::DIGITS[bpm / 100 % 10] : oled::BLANK);
  oled::figure(1, bpm ? oled::DIGITS[bpm / 10 % 10] : oled::DASH);
  oled::figure(2, bpm ? oled::DIGITS[bpm % 10] : oled::DASH);
}

inline void userSetup() {
  oled::begin();
  showRate(0);
}

inline void userLoop() {}

inline void onSample(uint32_t, int16_t, int32_t) {}

inline void onBeat(uint32_t, uint16_t, uint16_t bpm) { showRate(bpm); }

inline void onPulseLost() { showRate(0); }
