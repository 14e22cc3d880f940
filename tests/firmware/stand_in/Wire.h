// Each core's own calls for its pins and its time limit. A MAX30102 is on the bus.
#pragma once

#include <Arduino.h>

class TwoWire {
 public:
#if defined(ARDUINO_ARCH_ESP32)
  bool setPins(int sda, int scl);
#elif defined(ARDUINO_ARCH_RP2040)
  bool setSDA(uint8_t pin);
  bool setSCL(uint8_t pin);
  void setTimeout(uint32_t = 25, bool = false) {}
#else
  void setWireTimeout(unsigned int = 100000, bool = false) {}
#endif
  void begin();
  void setClock(uint32_t) {}
  void beginTransmission(uint8_t address);
  size_t write(uint8_t value);
  uint8_t endTransmission();
  size_t requestFrom(uint8_t address, size_t count);
  int available();
  int read();
};

extern TwoWire Wire;
