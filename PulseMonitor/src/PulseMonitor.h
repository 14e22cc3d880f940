// A heart rate from an optical pulse sensor.
//
//   PulseMonitor pulse(A0);                 // a PulseSensor, or a module like it
//   PulseMonitor kit(A1, pulsegen::KY039);
//   PulseMonitor digital(Wire);             // a MAX30102 or a relative. Include <Wire.h> too
//   PulseMonitor mine;                      // what `pulsegen library` wrote into its zip, or else a PulseSensor on A0
#pragma once

#include "pulsegen/monitor/channels.h"

namespace pulsegen {

template <uint8_t QUEUE_LENGTH>
class Monitor {
 public:
  static constexpr uint32_t BAUD = defaults::BAUD_RATE;  // that `pulsegen monitor` expects

  Monitor() : Monitor(defaults::sensor()) {}
  explicit Monitor(int pin, Model model = PULSE_SENSOR) : Monitor(PinSensor{model, int16_t(pin), NO_PIN, false}) {}
  explicit Monitor(PinSensor sensor) : serve(serveOnPin) { channel.onPin.sensor = sensor; }

  template <class Wire, class = decltype(&Wire::setClock)>
  explicit Monitor(Wire& wire) : serve(serveOnBus<Wire>) {
    channel.onBus.wire = &wire;
  }

  ~Monitor() { serve(*this, Request::End); }

  // Starts the sensor, and prints nothing. False if it can't be done on that pin.
  bool begin() { return serve(*this, Request::Begin); }

  // Also prints the samples and beats that `pulsegen monitor` reads. Begin the stream first.
  bool begin(Stream& stream) {
    news.printer = &Printer::to(stream);
    return begin();
  }

  // Takes the samples that are waiting. Call it at least once a second. True if there were any.
  bool update() { return serve(*this, Request::Update); }

  // True once for each beat. After a long wait there may be several, so use `while` to count them.
  bool sawBeat() { return news.beats.takeOldest(); }

  // From the beat before the one that sawBeat() last told of. 0 if that was not seen.
  uint16_t intervalMs() const { return news.beats.intervalMs(); }

  // Beats a minute. 0 when there is no pulse, or its rate is in doubt.
  uint16_t bpm() const { return news.bpm; }

  Signal signal() const { return news.state; }

  // The latest sample after the filter, for drawing. It rises with each pulse.
  int32_t wave() const { return news.wave; }

  // Stops the readings and turns the sensor's LEDs off. The chip may then sleep.
  void pause() { serve(*this, Request::Pause); }

  // Starts afresh, so that no interval spans the pause.
  void resume() { serve(*this, Request::Resume); }

 private:
  static bool serveOnPin(Monitor& self, Request request) { return answer(request, self.channel.onPin, self.news); }

  template <class Wire>
  static bool serveOnBus(Monitor& self, Request request) {
    if (request == Request::Begin) self.channel.onBus.template openBus<Wire>();
    return answer(request, self.channel.onBus, self.news);
  }

  // The constructor chooses one, so the code of the other is left out of the program.
  bool (*serve)(Monitor&, Request);
  News news = {};

  union Channel {
    Channel() { memset(static_cast<void*>(this), 0, sizeof *this); }
    PinChannel<QUEUE_LENGTH> onPin;
    BusChannel onBus;
  } channel;
};

}  // namespace pulsegen

typedef pulsegen::Monitor<pulsegen::defaults::QUEUE_LENGTH> PulseMonitor;
