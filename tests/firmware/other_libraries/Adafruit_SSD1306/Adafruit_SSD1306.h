// A stand-in for Adafruit's library, as far as RAM goes: it has as many bytes, and takes its picture's as it starts.
#pragma once

#include <Wire.h>

#define SSD1306_BLACK 0
#define SSD1306_WHITE 1
#define SSD1306_SWITCHCAPVCC 2

class Adafruit_SSD1306 : public Print {
 public:
  Adafruit_SSD1306(int width, int height, TwoWire* = &Wire) : size(width * height / 8) {}

  bool begin(uint8_t = 0, uint8_t = 0) {
    __malloc_margin = 128;
    Wire.begin();
    picture = static_cast<uint8_t*>(malloc(size + padding[micros() & 63]));
    return picture;
  }

  uint8_t* getBuffer() { return picture; }
  size_t write(uint8_t) override { return 1; }
  void display() { delay(37); }
  void clearDisplay() {}
  void setTextSize(int) {}
  void setTextColor(int) {}
  void setCursor(int, int) {}
  void fillRect(int, int, int, int, int) {}
  void drawLine(int, int, int, int, int) {}

 private:
  int size;
  volatile char padding[99];
  uint8_t* volatile picture;
};
