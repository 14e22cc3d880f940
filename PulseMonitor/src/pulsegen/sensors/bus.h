// The registers of a MAX3010x, through any Wire.
//
// Nothing in the library includes <Wire.h>. Merely including it takes 200 bytes of an Uno's RAM.
#pragma once

#include "../board.h"

namespace pulsegen {

class Bus {
 public:
  // It lets a display's library have the last word on the speed, if that begins later.
  template <class Wire>
  void begin(Wire& chosen, int8_t sdaPin, int8_t sclPin) {
    constexpr uint32_t HERTZ = 400000;
    wire = &chosen;
    transfer = transferOn<Wire>;
    board::prepareBus(chosen, sdaPin, sclPin);
    chosen.begin();
    chosen.setClock(HERTZ);
    limitWaiting(chosen, 0);
  }

  bool write(uint8_t where, uint8_t value) const { return transfer(wire, where, &value, 0); }
  bool read(uint8_t where, uint8_t* bytes, uint8_t count) const { return transfer(wire, where, bytes, count); }

 private:
  // Reads so many bytes. With a count of 0, it writes the first.
  template <class Wire>
  static bool transferOn(void* anyWire, uint8_t where, uint8_t* bytes, uint8_t count) {
    constexpr uint8_t CHIP_ADDRESS = 0x57;
    Wire& chosen = *static_cast<Wire*>(anyWire);
    chosen.beginTransmission(CHIP_ADDRESS);
    chosen.write(where);
    if (!count) chosen.write(*bytes);
    if (chosen.endTransmission() != 0) return false;
    if (count && chosen.requestFrom(int(CHIP_ADDRESS), int(count)) != count) return false;  // every core takes ints
    while (count--) *bytes++ = chosen.read();
    return true;
  }

  // Without a limit, Wire waits for ever on a stuck bus. The compiler takes the first of these where Wire has that
  // call.
  template <class Wire>
  static auto limitWaiting(Wire& chosen, int) -> decltype(chosen.setWireTimeout(0, true), void()) {
    constexpr uint32_t PATIENCE_US = 25000;
    chosen.setWireTimeout(PATIENCE_US, true);
  }

  template <class Wire>
  static void limitWaiting(Wire&, long) {}

  void* wire;
  bool (*transfer)(void* anyWire, uint8_t where, uint8_t* bytes, uint8_t count);
};

}  // namespace pulsegen
