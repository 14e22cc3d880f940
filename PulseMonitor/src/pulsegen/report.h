// Everything that the board prints. Text stays in flash, and numbers are written without division.
#pragma once

#include <Arduino.h>

#include "flash.h"
#include "values.h"

namespace pulsegen {

enum class Format : uint8_t { Columns, Plotter, PlotterWithoutRate };

// `Port` is the board's. It takes one byte at a time, and knows of listeners.
template <class Port, Format FORMAT>
class Report {
 public:
  // True if a program has just begun to listen. It must then be given the header.
  static bool greetsNewListener() {
    constexpr uint8_t SETTLING_MS = 100;  // the computer empties its buffer just after it opens the port
    if (!Port::hasNewListener()) return false;
    delay(SETTLING_MS);
    untold = 0;
    return true;
  }

  template <class Sample>
  static void sample(const Sample& taken, int32_t filtered, uint16_t bpm, Signal state) {
    if (Port::LEAVES_LINES_OUT && untold) {
      lost(0);
      signal(state);  // it may have changed meanwhile
    }
    line(taken, filtered, bpm);
    if (Port::isStalled()) ++untold;
  }

  static void lost(uint32_t samples) {
    if (Port::LEAVES_LINES_OUT) samples += untold;
    // The old IDE's plotter would draw a number that stands alone.
    text(FOR_PLOTTER ? PULSEGEN_TEXT("# lost=") : PULSEGEN_TEXT("# lost "));
    number(samples);
    endComment();
    if (Port::LEAVES_LINES_OUT) untold = Port::isStalled() ? samples : 0;
  }

  static void paused() {
    text(PULSEGEN_TEXT("# paused"));
    endComment();
  }

  static void beat(const Beat& found) {
    if (FOR_PLOTTER) return;  // each sample's line has the rate
    text(PULSEGEN_TEXT("# beat "));
    number(found.timeUs);
    field(found.intervalMs);
    field(found.bpm);
    endLine();
  }

  static void signal(Signal state) {
    static const char NAMES[][14] PULSEGEN_IN_FLASH = {"no pulse", "pulse", "too dark", "ADC saturated", "no finger"};
    if (state == Signal::Unknown) return;
    text(PULSEGEN_TEXT("# signal "));
    text(NAMES[uint8_t(state) - uint8_t(Signal::NoPulse)]);
    endComment();
  }

  static void sensor(SensorState state) {
    static const char NAMES[][11] PULSEGEN_IN_FLASH = {"MAX30102",  "MAX30100",   "missing",   "bus stuck",
                                                       "brown-out", "wrong chip", "wrong rate"};
    text(PULSEGEN_TEXT("# sensor "));
    text(NAMES[uint8_t(state)]);
    endComment();
  }

  // From flash.
  static void text(const char* next) {
    while (const char c = fromFlash(*next++)) Port::put(c);
  }

  // A digit is how often its power of ten can be subtracted: far quicker than dividing on an AVR.
  static void number(uint32_t value) {
    static const uint32_t LONG_POWERS[] PULSEGEN_IN_FLASH = {1000000000, 100000000, 10000000, 1000000, 100000, 10000};
    static const uint16_t SHORT_POWERS[] PULSEGEN_IN_FLASH = {1000, 100, 10};
    bool begun = false;
    if (value >= 10000) {
      for (const uint32_t& stored : LONG_POWERS) {
        const uint32_t power = fromFlash(stored);
        char digit = '0';
        for (; value >= power; value -= power) ++digit;
        if (digit != '0') begun = true;
        if (begun) Port::put(digit);
      }
    }
    uint16_t rest = value;
    for (const uint16_t& stored : SHORT_POWERS) {
      const uint16_t power = fromFlash(stored);
      char digit = '0';
      for (; rest >= power; rest -= power) ++digit;
      if (digit != '0') begun = true;
      if (begun) Port::put(digit);
    }
    Port::put('0' + rest);
  }

 private:
  static constexpr bool FOR_PLOTTER = FORMAT != Format::Columns;

  static void line(const PinSample& taken, int32_t filtered, uint16_t bpm) {
    if (FOR_PLOTTER) {
      text(PULSEGEN_TEXT("raw"));
      field(taken.raw);
      endPlotterLine(filtered, bpm);
      return;
    }
    number(taken.timeUs);
    field(taken.raw);
    field(filtered);
    endLine();
  }

  static void line(const BusSample& taken, int32_t filtered, uint16_t bpm) {
    if (taken.hasNewLight) currents(taken.currents);
    if (FOR_PLOTTER) {
      text(PULSEGEN_TEXT("red"));
      field(taken.red);
      text(PULSEGEN_TEXT(",ir"));
      field(taken.infrared);
      endPlotterLine(filtered, bpm);
      return;
    }
    number(taken.timeUs);
    field(taken.raw);
    field(filtered);
    field(taken.red);
    field(taken.infrared);
    endLine();
  }

  static void currents(Currents steps) {
    text(PULSEGEN_TEXT("# led red="));
    number(steps.red);
    text(PULSEGEN_TEXT(" ir="));
    number(steps.infrared);
    endComment();
  }

  static void endPlotterLine(int32_t filtered, uint16_t bpm) {
    text(PULSEGEN_TEXT(",filtered"));
    field(filtered);
    if (FORMAT == Format::Plotter) {
      text(PULSEGEN_TEXT(",bpm"));
      field(bpm);
    }
    endLine();
  }

  // A value, after the mark that sets it apart.
  __attribute__((noinline)) static void field(int32_t value) {
    Port::put(FOR_PLOTTER ? ':' : ' ');
    if (value < 0) {
      Port::put('-');
      value = -value;
    }
    number(value);
  }

  static void endComment() {
    if (FOR_PLOTTER) text(PULSEGEN_TEXT(" :"));  // the Serial Plotter would draw every word of a line with no colon
    endLine();
  }

  static void endLine() {
    Port::put('\r');
    Port::put('\n');
  }

  static uint32_t untold;  // samples whose lines were left out, since nobody read them
};

template <class Port, Format FORMAT>
uint32_t Report<Port, FORMAT>::untold;

}  // namespace pulsegen
