// A monitor's sensor, with its filter and its detector. There are two kinds, and answer() serves both alike.
#pragma once

#include "defaults/settings.h"
// The settings come first, since they may choose the board.
#include "../follower.h"
#include "../sensors/bus_sampler.h"
#include "../sensors/pin_sampler.h"
#include "defaults/on_bus/pulse_filter.h"
#include "defaults/on_pin/pulse_filter.h"
#include "news.h"
#include "ticker.h"

namespace pulsegen {

template <uint8_t QUEUE_LENGTH>
struct PinChannel : ticker::Input {
  typedef PinFilter Filter;
  static constexpr uint8_t MOST_WAITING = QUEUE_LENGTH;

  const Model& model() const { return sensor.model; }

  bool begin() {
    if (!board::isAnalogInput(sensor.pin)) return false;
    pin = sensor.pin;
    take = takeReading;
    if (isSwitched()) pinMode(sensor.ledPin, OUTPUT);
    light(false);
    return ticker::attach(*this);
  }

  void end() { ticker::detach(*this); }

  void pause() {
    ticker::setPaused(*this, true);
    light(false);
    sampler.pause();
  }

  void resume() {
    sampler.resume();
    ticker::setPaused(*this, false);
  }

  bool isWaiting() {
    while (!sampler.isWaiting()) {
      if (!board::tickIfDue()) return false;
    }
    return true;
  }

  PinSample next(News&) { return sampler.take(isSwitched()); }
  void followSensor(News&) {}

  void printHeader(Printer& printer) const { printer.header(sensor); }

  void print(Printer& printer, const PinSample& sample, int32_t filtered) const {
    printer.sample(sample, filtered, follower.bpm(), follower.signal());
  }

  PinSensor sensor;
  bool isLit;
  int16_t roomLight;
  Filter filter;
  PinSampler<defaults::PinTiming, QUEUE_LENGTH> sampler;
  Follower<detector::Detector<defaults::PinTuning>, defaults::PinTiming::PERIOD_US> follower;

 private:
  bool isSwitched() const { return defaults::HAS_SWITCHED_LED && sensor.model.name == Model::Switched; }

  void light(bool lit) {
    isLit = lit;
    if (isSwitched()) digitalWrite(sensor.ledPin, lit == sensor.isLitWhenHigh ? HIGH : LOW);
  }

  static void takeReading(Input& input, int16_t reading, bool isLate) {
    PinChannel& self = static_cast<PinChannel&>(input);
    if (isLate) self.sampler.spoil();
    if (!self.isSwitched()) return self.sampler.addToMean(reading);
    if (self.isLit) self.sampler.addDifference(reading - self.roomLight, reading >= TOP_READING);
    self.roomLight = reading;
    self.light(!self.isLit);
    if (isLate) self.sampler.spoil();  // the LED went out late, and may not settle in time
  }
};

struct BusChannel {
  typedef BusFilter Filter;
  static constexpr uint8_t MOST_WAITING = max3010x::max30102::DEPTH;

  static constexpr Model model() { return defaults::busModel(); }

  template <class Wire>
  void openBus() {
    sampler.begin(*static_cast<Wire*>(wire), defaults::SDA_PIN, defaults::SCL_PIN);
  }

  static bool begin() { return true; }
  static void end() {}
  void pause() { sampler.pause(); }
  void resume() { sampler.resume(); }
  bool isWaiting() { return sampler.isWaiting(); }

  BusSample& next(News& news) {
    if (sampler.clockStood()) {  // the chip was powered down with no pause(), for a time that it can't know
      if (news.printer) news.printer->paused();
      follower.breakStream();
    }
    return sampler.take();
  }

  // Tells when the sensor has started, and when it has gone away.
  void followSensor(News& news) {
    if (!sampler.hasNews()) return;
    if (news.printer) StreamLines::sensor(sampler.state);
    follower.forgetPulse(news);
  }

  static void printHeader(Printer&) { StreamLines::text(defaults::busHeader()); }

  void print(Printer&, const BusSample& sample, int32_t filtered) const {
    StreamLines::sample(sample, filtered, follower.bpm(), follower.signal());
  }

  void* wire;
  Filter filter;
  max3010x::BusSampler<defaults::BusTiming::PERIOD_US> sampler;
  Follower<detector::Detector<defaults::BusTuning>, defaults::BusTiming::PERIOD_US> follower;
};

template <class Channel>
void startStream(Channel& channel, Printer& printer) {
  channel.printHeader(printer);
  channel.sampler.discardWaiting();
  channel.follower.breakStream();
}

template <class Channel>
void handleSample(Channel& channel, News& news) {
  if (news.printer && news.printer->greetsNewListener()) return startStream(channel, *news.printer);
  auto&& sample = channel.next(news);
  channel.follower.admit(channel.sampler, sample, channel.model(), news);
  if (sample.isFirst) channel.filter.reset(sample.raw);
  const int32_t filtered = channel.filter.step(sample.raw);
  if (news.printer) channel.print(*news.printer, sample, filtered);
  const int32_t counts = filtered >> Channel::Filter::SHIFT;
  news.wave = channel.model().sign < 0 ? -counts : counts;
  channel.follower.follow(sample.timeUs, sample.pulse(), sample.atTop, channel.model(), news);
}

// It takes no more than can have been waiting, even if printing is slower than the sensor.
template <class Channel>
bool takeWaiting(Channel& channel, News& news) {
  if (news.printer) news.printer->noteRequest();
  uint8_t taken = 0;
  for (; taken < Channel::MOST_WAITING && channel.isWaiting(); ++taken) handleSample(channel, news);
  channel.followSensor(news);
  return taken > 0;
}

enum class Request : uint8_t { Begin, Update, Pause, Resume, End };

template <class Channel>
bool answer(Request request, Channel& channel, News& news) {
  bool result = false;
  if (request == Request::Begin) {
    if (!news.isBegun) news.isBegun = channel.begin();
    if (news.isBegun && news.printer && StreamPort::RESTARTS_ON_OPEN) startStream(channel, *news.printer);
    result = news.isBegun;
  } else if (!news.isBegun) {
    return false;
  } else if (request == Request::Update) {
    result = takeWaiting(channel, news);
  } else if (request == Request::Pause && !news.isPaused) {
    news.isPaused = true;
    channel.pause();
    channel.follower.breakStream();
    if (news.printer) news.printer->paused();
  } else if (request == Request::Resume && news.isPaused) {
    news.isPaused = false;
    channel.resume();
  } else if (request == Request::End) {
    channel.end();
  }
  news.bpm = channel.follower.bpm();
  news.state = channel.follower.signal();
  return result;
}

}  // namespace pulsegen
