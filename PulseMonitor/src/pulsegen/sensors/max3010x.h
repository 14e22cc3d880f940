// Talks to a MAX30102, or to the MAX30100, MAX30101 or MAX30105 that is often sold under its name.
//
// Every call gives false if the chip did not answer.
#pragma once

#include "../values.h"
#include "bus.h"

namespace pulsegen {
namespace max3010x {

constexpr uint8_t STATUS = 0x00;
constexpr uint8_t PART_ID = 0xFF;
constexpr uint8_t POWER_READY = 0x01;  // in STATUS: the chip has just been switched on
constexpr uint8_t RESET = 0x40;        // modes
constexpr uint8_t BOTH_LEDS = 0x03;
constexpr uint8_t SHUT_DOWN = 0x80;
constexpr uint8_t POINTER_COUNT = 3;       // write, overflow and read. The FIFO's data come next
constexpr uint8_t LONGEST_RESET_MS = 100;  // the datasheets give no limit

// The MAX30101 and the MAX30105 can't be told from this one, and need not be.
namespace max30102 {
constexpr uint8_t ID = 0x15;
constexpr uint8_t POINTERS = 0x04;
constexpr uint8_t FIFO_SETTINGS = 0x08;
constexpr uint8_t MODE = 0x09;
constexpr uint8_t ADC_SETTINGS = 0x0A;
constexpr uint8_t RED_CURRENT = 0x0C;
constexpr uint8_t INFRARED_CURRENT = 0x0D;
constexpr uint8_t averaging(uint8_t fs) { return (fs == 25 ? 4 : fs == 50 ? 3 : 2) << 5; }  // 16, 8 or 4 readings
constexpr uint8_t READINGS = 1 << 5 | 3 << 2 | 3;  // a range of 4,096 nA, 400 a second, 18 bits
constexpr uint8_t DEPTH = 32;                      // of its FIFO
constexpr uint8_t SAMPLE_BYTES = 6;
constexpr uint32_t NEAR_TOP = 7 * (1UL << 18) / 8;
constexpr uint8_t USUAL_CURRENT = 31;  // 6.2 mA
constexpr uint8_t MOST_CURRENT = 93;   // 18.6 mA
}  // namespace max30102

namespace max30100 {
constexpr uint8_t ID = 0x11;
constexpr uint8_t POINTERS = 0x02;
constexpr uint8_t MODE = 0x06;
constexpr uint8_t ADC_SETTINGS = 0x07;
constexpr uint8_t CURRENTS = 0x09;
// High resolution, 100 or 50 a second, 16 bits.
constexpr uint8_t readings(uint8_t fs) { return 1 << 6 | (fs == 100) << 2 | 3; }
constexpr uint8_t DEPTH = 16;
constexpr uint8_t READING_BYTES = 4;
constexpr uint32_t NEAR_TOP = 7 * (1UL << 16) / 8;
constexpr uint8_t USUAL_CURRENT = 7;  // 24 mA
constexpr uint8_t MOST_CURRENT = 15;  // 50 mA
}  // namespace max30100

struct Fifo {
  bool wasPoweredUp;       // and so has forgotten its settings
  bool mayHaveOverflowed;  // an empty one looks the same, on a chip whose overflow counter is stuck
  uint8_t samples;
};

template <uint8_t FS>
class Chip {
 public:
  // Learns which chip it is.
  bool identify() { return bus.read(PART_ID, &id, 1); }

  bool isKnown() const { return id == max30102::ID || isMax30100(); }
  bool isMax30100() const { return id == max30100::ID; }

  bool isNearTop(uint32_t counts) const { return counts >= (isMax30100() ? max30100::NEAR_TOP : max30102::NEAR_TOP); }
  uint8_t usualCurrent() const { return isMax30100() ? max30100::USUAL_CURRENT : max30102::USUAL_CURRENT; }
  uint8_t mostCurrent() const { return isMax30100() ? max30100::MOST_CURRENT : max30102::MOST_CURRENT; }

  // That its FIFO can hold and still be told from an empty one.
  uint8_t mostSamples() const { return isMax30100() ? (max30100::DEPTH - 1) / MAX30100_READINGS : max30102::DEPTH - 1; }

  bool start(Currents currents) {
    const uint8_t mode = isMax30100() ? max30100::MODE : max30102::MODE;
    if (!bus.write(mode, RESET) || !awaitReset(mode)) return false;
    Fifo ignored;  // looking clears POWER_READY
    return look(ignored) && setUpAdc() && setCurrents(currents) && bus.write(mode, BOTH_LEDS);
  }

  // Until it is started again. Its LEDs go out.
  bool shutDown() { return bus.write(isMax30100() ? max30100::MODE : max30102::MODE, SHUT_DOWN); }

  bool setCurrents(Currents steps) {
    if (isMax30100()) return bus.write(max30100::CURRENTS, steps.red << 4 | steps.infrared);
    return bus.write(max30102::RED_CURRENT, steps.red) && bus.write(max30102::INFRARED_CURRENT, steps.infrared);
  }

  bool look(Fifo& fifo) {
    uint8_t registers[max30102::POINTERS + POINTER_COUNT];
    if (!bus.read(STATUS, registers, dataRegister())) return false;
    fifo.wasPoweredUp = registers[STATUS] & POWER_READY;
    const uint8_t* const pointer = registers + pointers();
    const uint8_t written = pointer[0];
    const uint8_t overflows = pointer[1];
    const uint8_t taken = pointer[2];
    fifo.mayHaveOverflowed = overflows && written == taken;
    const uint8_t unread = written - taken;
    if (isMax30100()) {
      fifo.samples = unread % max30100::DEPTH / MAX30100_READINGS;
    } else {
      fifo.samples = unread % max30102::DEPTH;
    }
    return true;
  }

  bool emptyFifo() {
    for (uint8_t pointer = 0; pointer < POINTER_COUNT; ++pointer) {
      if (!bus.write(pointers() + pointer, 0)) return false;
    }
    return true;
  }

  // The oldest sample. One must be waiting.
  bool read(uint32_t& red, uint32_t& infrared) {
    constexpr uint8_t MAX30100_BYTES = MAX30100_READINGS * max30100::READING_BYTES;
    uint8_t bytes[2 * max30100::READING_BYTES];
    if (!bus.read(dataRegister(), bytes, isMax30100() ? MAX30100_BYTES : max30102::SAMPLE_BYTES)) return false;
    if (isMax30100()) {
      infrared = 0;
      red = 0;
      for (const uint8_t* reading = bytes; reading < bytes + MAX30100_BYTES; reading += max30100::READING_BYTES) {
        infrared += word16(reading) / MAX30100_READINGS;
        red += word16(reading + 2) / MAX30100_READINGS;
      }
    } else {
      red = word18(bytes);
      infrared = word18(bytes + 3);
    }
    return true;
  }

  Bus bus;

 private:
  static constexpr uint8_t MAX30100_READINGS = FS == 25 ? 2 : 1;  // to a sample, since it can't average by itself

  uint8_t pointers() const { return isMax30100() ? max30100::POINTERS : max30102::POINTERS; }

  uint8_t dataRegister() const { return pointers() + POINTER_COUNT; }

  // The chip clears the bit when it is done, and takes no settings until then.
  bool awaitReset(uint8_t mode) {
    const uint16_t beganMs = millis();
    do {
      delayMicroseconds(1000);
      uint8_t bits;
      if (bus.read(mode, &bits, 1) && !(bits & RESET)) return true;
    } while (uint16_t(uint16_t(millis()) - beganMs) < LONGEST_RESET_MS);
    return false;
  }

  bool setUpAdc() {
    if (isMax30100()) return bus.write(max30100::ADC_SETTINGS, max30100::readings(FS));
    return bus.write(max30102::FIFO_SETTINGS, max30102::averaging(FS)) &&
           bus.write(max30102::ADC_SETTINGS, max30102::READINGS);
  }

  static uint16_t word16(const uint8_t* bytes) { return uint16_t(bytes[0]) << 8 | bytes[1]; }

  // The spare bits hold junk.
  static uint32_t word18(const uint8_t* bytes) { return uint32_t(bytes[0] & 3) << 16 | word16(bytes + 1); }

  uint8_t id;
};

}  // namespace max3010x
}  // namespace pulsegen
