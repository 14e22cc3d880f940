// The library's settings. `pulsegen library` writes this file, and the two filters beside it.
//
// `PulseMonitor pulse;` is a PulseSensor on pin A0.
#pragma once

#include "../../board.h"
#include "../../report.h"

namespace pulsegen {

constexpr Model PULSE_SENSOR = {Model::PulseSensor, 1, 16, Signal::Saturated, Signal::Saturated};
constexpr Model KY039 = {Model::Ky039, 1, 48, Signal::Saturated, Signal::TooDark};
constexpr Model OTHER_MODULE = {Model::Analog, 1, 16, Signal::Saturated, Signal::Saturated};

namespace defaults {

inline PinSensor sensor() { return {{Model::PulseSensor, 1, 16, Signal::Saturated, Signal::Saturated}, A0, NO_PIN, false}; }

constexpr uint32_t BAUD_RATE = 115200;
constexpr Format FORMAT = Format::Columns;

// For a sensor on an analog pin.

constexpr bool HAS_SWITCHED_LED = false;
constexpr uint8_t QUEUE_LENGTH = 32;  // 1.1 s of samples

struct PinTiming {
  static constexpr uint32_t PERIOD_US = 33330;  // fs = 30 Hz, as the ticks round it
  static constexpr uint32_t TICK_US = 2222;
  static constexpr uint8_t READINGS_PER_SAMPLE = 15;
  static constexpr uint32_t LATEST_US = 4444;  // a reading that is later than this would let hum in
};

// The beat detector works in steps. A step is one sample.
struct PinTuning {
  static constexpr uint8_t SAMPLES_PER_STEP = 1;
  static constexpr int32_t LEVEL_GAIN = 8192;  // 4096ths: turns a step's sum into a level
  static constexpr uint8_t HOLD = 6;  // steps: a peak must be the highest for this long on each side
  static constexpr uint8_t LEAD = 9;  // steps: a peak's shape starts this long before it
  static constexpr uint8_t FIRST_WHOLE = 20;  // a peak before this step began before the signal did
  static constexpr uint8_t TIMEOUT = 75;  // steps without a fair beat, before the pulse is lost
  static constexpr uint8_t DEBOUNCE = 15;  // steps before a dark or saturated signal is believed
  static constexpr uint16_t PHASE_US = 521;  // a 64th of a step
  static constexpr uint32_t PHASE_MS = 34130;  // the same, in 65536ths
  static constexpr uint32_t AGE_US = 383295;  // from a beat of phase 0 to the sample that reports it

  // Which points of a peak's shape the judge sees.
  static uint8_t shapePlace(uint8_t point) {
    static const uint8_t PLACES[] PULSEGEN_IN_FLASH = {0, 2, 4, 6, 7, 8, 10, 11, 12, 13, 14};
    return fromFlash(PLACES[point]);
  }
};

// The sensor's own settings are printed between these two.
inline const char* pinHeaderStart() {
  return PULSEGEN_TEXT(
      "# pulsegen format=1\r\n"
      "# fs=30 period_us=33330 board=" PULSEGEN_BOARD_NAME " baud=115200\r\n"
      "# kind=bandpass multiplier=32 a1=-48 a2=17 form=direct rounding=carry\r\n"
      "# ");
}

inline const char* pinHeaderEnd() {
  return PULSEGEN_TEXT(
      " output=columns beats=on\r\n"
      "# microsec raw filtered\r\n");
}

// For a MAX3010x.

constexpr Model busModel() { return {Model::Max30102, -1, -999, Signal::NoFinger, Signal::Saturated}; }

constexpr int8_t SDA_PIN = NO_PIN;
constexpr int8_t SCL_PIN = NO_PIN;

struct BusTiming {
  static constexpr uint32_t PERIOD_US = 40000;  // fs = 25 Hz, if the sensor's clock is right
  static constexpr uint32_t TICK_US = 40000;
};

// The beat detector works in steps. A step is one sample.
struct BusTuning {
  static constexpr uint8_t SAMPLES_PER_STEP = 1;
  static constexpr int32_t LEVEL_GAIN = 8192;  // 4096ths: turns a step's sum into a level
  static constexpr uint8_t HOLD = 5;  // steps: a peak must be the highest for this long on each side
  static constexpr uint8_t LEAD = 8;  // steps: a peak's shape starts this long before it
  static constexpr uint8_t FIRST_WHOLE = 18;  // a peak before this step began before the signal did
  static constexpr uint8_t TIMEOUT = 63;  // steps without a fair beat, before the pulse is lost
  static constexpr uint8_t DEBOUNCE = 13;  // steps before a dark or saturated signal is believed
  static constexpr uint16_t PHASE_US = 625;  // a 64th of a step
  static constexpr uint32_t PHASE_MS = 40960;  // the same, in 65536ths
  static constexpr uint32_t AGE_US = 420000;  // from a beat of phase 0 to the sample that reports it

  // Which points of a peak's shape the judge sees.
  static uint8_t shapePlace(uint8_t point) {
    static const uint8_t PLACES[] PULSEGEN_IN_FLASH = {0, 2, 4, 6, 6, 7, 9, 10, 10, 11, 12};
    return fromFlash(PLACES[point]);
  }
};

inline const char* busHeader() {
  return PULSEGEN_TEXT(
      "# pulsegen format=2\r\n"
      "# fs=25 period_us=40000 board=" PULSEGEN_BOARD_NAME " baud=115200\r\n"
      "# kind=bandpass multiplier=64 a1=-89 a2=28 form=direct rounding=carry\r\n"
      "# sensor=max30102 pulse=down output=columns beats=on\r\n"
      "# microsec raw filtered red ir\r\n");
}

}  // namespace defaults
}  // namespace pulsegen
