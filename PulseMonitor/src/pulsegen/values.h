// What passes from the sampler to the detector, and from both to the report and to your code.
#pragma once

#include <stdint.h>

namespace pulsegen {

enum class Signal : uint8_t { Unknown, NoPulse, Pulse, TooDark, Saturated, NoFinger, NoSensor };

// What the readings of one kind of sensor mean.
struct Model {
  enum Name : uint8_t { Switched, PulseSensor, Ky039, Analog, Max30102 } name;
  int8_t sign;  // -1 if they dip with each pulse
  int16_t bottomBelow;
  Signal atBottom;
  Signal atTop;
};

constexpr int8_t NO_PIN = -1;

struct PinSensor {
  Model model;
  int16_t pin;
  int8_t ledPin;  // that the board switches, in your own circuit
  bool isLitWhenHigh;
};

constexpr int16_t TOP_READING = 1000;  // a saturated phototransistor stops just short of the ADC's 1023

struct Beat {
  uint32_t timeUs;      // of the steepest rise, on the samples' clock
  uint16_t intervalMs;  // 0 when the beat before it was not seen
  uint16_t bpm;         // 0 while the rate is unknown or in doubt
};

// From a sensor on an analog pin.
struct PinSample {
  uint32_t timeUs;  // counted in ticks since sampling began
  int16_t raw;
  bool atTop;    // of the ADC's range
  bool isFirst;  // since the start, a pause or a new listener

  int16_t pulse() const { return raw; }
};

struct Currents {  // of a MAX3010x's LEDs, in its own steps
  uint8_t red;
  uint8_t infrared;
};

// From a MAX3010x.
struct BusSample {
  uint32_t timeUs;  // by millis()
  uint32_t red;     // in the sensor's own counts
  uint32_t infrared;
  int32_t raw;    // their mean. Many modules have their two LEDs swapped, and this is the same either way
  int16_t level;  // the pulse alone, in the ten bits that the detector takes
  Currents currents;
  bool atTop;         // of the sensor's range
  bool hasNewLight;   // it is the first since the currents were set
  bool startsAfresh;  // its level has nothing to do with the one before
  bool isFirst;

  int16_t pulse() const { return level; }
};

enum class SensorState : uint8_t { Max30102, Max30100, Missing, BusStuck, BrownOut, UnknownChip, WrongRate };

// How a sample follows the one before it.
struct Step {
  uint32_t lost;      // samples between the two
  bool startsAfresh;  // the pulse can't be followed from one to the other
  int16_t lateUs;     // it came so much later than a period after the other
};

constexpr uint32_t BRIDGED_US = 200000;  // a gap of up to this between two samples can be drawn in for the detector

}  // namespace pulsegen
