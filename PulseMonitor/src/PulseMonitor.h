// A heart rate from an optical pulse sensor.
//
//   PulseMonitor pulse(A0);                 // a PulseSensor, or a module like it
//   PulseMonitor kit(A1, pulsegen::KY039);
//   PulseMonitor digital(Wire);             // a MAX30102 or a relative. Include <Wire.h> too
//   PulseMonitor mine;                      // what `pulsegen library` wrote into its zip, or else a PulseSensor on A0
//   pulsegen::Monitor<8> small(A0);         // only 8 samples can wait, which saves 48 bytes of RAM
#pragma once

#include "pulsegen/monitor/serving.h"

namespace pulsegen {

template <uint8_t QUEUE_LENGTH>
class Monitor {
 public:
  static constexpr uint32_t BAUD = defaults::BAUD_RATE;  // that `pulsegen monitor` expects

  Monitor() : Monitor(defaults::sensor()) {}
  explicit Monitor(int pin, Model model = PULSE_SENSOR) : Monitor(PinSensor{model, int16_t(pin), NO_PIN, false}) {}
  explicit Monitor(PinSensor sensor) : serve(serveOnPin) { channel.onPin.sensor = sensor; }

  template <class Wire, class = decltype(&Wire::setClock)>
  explicit Monitor(Wire& wire) : serve(serveOnBus<Wire>), isOnBus(true) {
    channel.onBus.wire = &wire;
  }

  ~Monitor() { serve(*this, Request::End); }

  // Starts the sensor, and prints nothing. False if the sensor doesn't answer, if the pin can't do the job, or if the
  // board can serve no more monitors. A MAX30102 that is plugged in later starts by itself.
  bool begin() { return serve(*this, Request::Begin); }

  // Also prints the samples and beats that `pulsegen monitor` reads. Begin the stream first. Only one monitor can.
  bool begin(Stream& stream) {
    news.printer = Printer::claim(stream, this);
    return news.printer && begin();
  }

  // Takes the samples that are waiting, and is true if there were any. Call it again within longestWaitMs().
  bool update() { return serve(*this, Request::Update); }

  // How long your loop may stay away before samples are lost, and with them the rate. Ask after begin(). With the
  // usual settings it is a second, but only 0.25 s for a MAX30100, and 33 ms on a board with no timer of ours.
  uint16_t longestWaitMs() const {
    return isOnBus ? channel.onBus.sampler.longestWaitMs() : channel.onPin.longestWaitMs();
  }

  // Beats a minute. 0 when there is no pulse, or its rate is in doubt.
  uint16_t bpm() const { return news.freshness.bpm(news.bpm); }

  Signal signal() const { return news.freshness.signal(news.state); }

  // True for about 150 ms from each pulse's rise, while there is a pulse. It is on time, for a blink or a beep.
  bool isBeating() const { return news.freshness.isBeating(news.isBeating); }

  // True once for each beat, 0.4 s after it. After a long wait there may be several, so use `while` to count them.
  bool sawBeat() { return news.beats.takeOldest(); }

  // When the beat that sawBeat() last told of happened, by millis().
  uint32_t beatTimeMs() const { return news.beats.toldMs; }

  // From the beat before that one. 0 if that was not seen.
  uint16_t intervalMs() const { return news.beats.toldIntervalMs; }

  // The latest sample after the filter, for drawing. It rises with each pulse, and lies within plus or minus
  // waveRange(), which follows the size of the pulse. That is never 0, so map() can take it.
  int32_t wave() const { return news.wave.latest; }
  int32_t waveRange() const { return news.wave.range(); }

  // update() then calls void function(uint32_t timeUs, int32_t raw, int32_t wave) for every sample.
  void onSample(SampleHook function) { news.onSample = function; }

  // False while a MAX30102 doesn't answer, and where begin() failed.
  bool hasSensor() const { return news.isBegun && news.state != Signal::NoSensor; }

  // A MAX30102's latest sample, in its own counts. Many modules swap the two.
  uint32_t red() const { return isOnBus ? channel.onBus.sampler.next.red : 0; }
  uint32_t infrared() const { return isOnBus ? channel.onBus.sampler.next.infrared : 0; }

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
  bool isOnBus = false;
  News news = {};

  union Channel {
    Channel() { memset(static_cast<void*>(this), 0, sizeof *this); }
    PinChannel<QUEUE_LENGTH> onPin;
    BusChannel onBus;
  } channel;
};

}  // namespace pulsegen

typedef pulsegen::Monitor<pulsegen::defaults::QUEUE_LENGTH> PulseMonitor;
