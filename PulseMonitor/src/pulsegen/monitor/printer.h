// Prints to the stream that begin() was given. Its calls are virtual, so a sketch that gives none doesn't pay for them.
#pragma once

#include "../report.h"
#include "defaults/settings.h"

namespace pulsegen {

struct StreamOutlet {
  static Stream*& chosen() {
    static Stream* only;
    return only;
  }

  static Stream& stream() { return *chosen(); }
  static bool isSerial() { return chosen() == &Serial; }
  static uint8_t listener() { return !isSerial() || bool(Serial); }
  static void awaitRoom() {}
};

typedef board::Port<StreamOutlet, defaults::PinTiming> StreamPort;
typedef Report<StreamPort, defaults::FORMAT> StreamLines;

class Printer {
 public:
  // A capture holds one sensor, so there is one printer. It is none for any monitor but the first to ask.
  static Printer* claim(Stream& stream, const void* monitor) {
    static Printer only;
    static const void* owner;
    if (owner && owner != monitor) return nullptr;
    owner = monitor;
    StreamOutlet::chosen() = &stream;
    return &only;
  }

  virtual void noteRequest() { StreamPort::noteRequest(); }
  virtual bool greetsNewListener() { return StreamLines::greetsNewListener(); }
  virtual void lost(uint32_t samples) { StreamLines::lost(samples); }
  virtual void signal(Signal state) { StreamLines::signal(state); }
  virtual void beat(const Beat& found) { StreamLines::beat(found); }

  virtual void sample(const PinSample& taken, int32_t filtered, uint16_t bpm, Signal state) {
    StreamLines::sample(taken, filtered, bpm, state);
  }

  virtual void paused() {
    StreamLines::paused();
    StreamOutlet::stream().flush();  // sleep would cut the line short
  }

  virtual void header(const PinSensor& sensor) {
    StreamLines::text(defaults::pinHeaderStart());
    if (sensor.model.name == Model::Switched) {
      StreamLines::text(PULSEGEN_TEXT("led_pin="));
      StreamLines::number(sensor.ledPin);
      StreamLines::text(sensor.isLitWhenHigh ? PULSEGEN_TEXT(" led_active=high") : PULSEGEN_TEXT(" led_active=low"));
    } else {
      static const char NAMES[][12] PULSEGEN_IN_FLASH = {"pulsesensor", "ky039", "analog"};
      StreamLines::text(PULSEGEN_TEXT("sensor="));
      StreamLines::text(NAMES[sensor.model.name - Model::PulseSensor]);
    }
#ifdef PULSEGEN_AVR
    StreamLines::text(PULSEGEN_TEXT(" input_pin=A"));
    StreamLines::number(board::analogIndex(sensor.pin));
#else
    StreamLines::text(PULSEGEN_TEXT(" input_pin="));
    StreamLines::number(sensor.pin);
#endif
    StreamLines::text(sensor.model.sign < 0 ? PULSEGEN_TEXT(" pulse=down") : PULSEGEN_TEXT(" pulse=up"));
    StreamLines::text(defaults::pinHeaderEnd());
  }
};

}  // namespace pulsegen
