// A monitor's sensor, with its filter and its detector. There are two kinds, with the same calls.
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
  typedef defaults::PinTiming Timing;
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

  static bool hasSensor() { return true; }  // nothing on an analog pin can tell
  bool isWaiting() { return board::poll<Timing>(sampler); }

  // A module's sample is the mean of the period before its time, so its beats lie half of that earlier.
  uint32_t nowUs() const { return sampler.nowUs() + (isSwitched() ? 0 : Timing::PERIOD_US / 2); }

  static constexpr uint16_t longestWaitMs() {
    return (board::HAS_TIMER ? QUEUE_LENGTH - 1 : 1) * Timing::PERIOD_US / 1000;
  }

  PinSample next(News&) { return sampler.take(isSwitched()); }

  template <class Teller>
  void followSensor(Teller&) {}

  void printHeader(Printer& printer) const { printer.header(sensor); }

  void print(Printer& printer, const PinSample& sample, int32_t filtered) const {
    printer.sample(sample, filtered, follower.bpm(), follower.signal());
  }

  PinSensor sensor;
  bool isLit;
  int16_t roomLight;
  Filter filter;
  PinSampler<Timing, QUEUE_LENGTH> sampler;
  Follower<detector::Detector<defaults::PinTuning>, Timing::PERIOD_US> follower;

 private:
  bool isSwitched() const { return defaults::HAS_SWITCHED_LED && sensor.model.name == Model::Switched; }

  void light(bool lit) {
    isLit = lit;
    if (isSwitched()) digitalWrite(sensor.ledPin, lit == sensor.isLitWhenHigh ? HIGH : LOW);
  }

  static void takeReading(Input& input, int16_t reading) {
    PinChannel& self = static_cast<PinChannel&>(input);
    const bool isSpoiled = self.isLate || (self.isSwitched() && self.owed > 1);  // the LED was never switched
    self.isLate = false;
    for (; self.owed; --self.owed) self.add(reading, isSpoiled);
  }

  void add(int16_t reading, bool isSpoiled) {
    if (isSpoiled) sampler.spoil();
    if (!isSwitched()) return sampler.addToMean(reading);
    if (isLit) sampler.addDifference(reading - roomLight, reading >= TOP_READING);
    roomLight = reading;
    light(!isLit);
    if (isSpoiled) sampler.spoil();  // the LED went out late, and may not settle in time
  }
};

struct BusChannel {
  typedef BusFilter Filter;
  typedef defaults::BusTiming Timing;
  static constexpr uint8_t MOST_WAITING = max3010x::max30102::DEPTH;

  static constexpr Model model() { return defaults::busModel(); }

  // All these chips have one address, so a bus serves one monitor.
  template <class Wire>
  void openBus() {
    Wire& bus = *static_cast<Wire*>(wire);
    BusChannel** const place = userOf(wire) ? nullptr : userOf(nullptr);
    if (!place) return;
    *place = this;
    sampler.begin(bus, defaults::SDA_PIN, defaults::SCL_PIN);
  }

  bool begin() {
    if (!isUser()) return false;
    sampler.isWaiting();  // the first look starts the sensor
    return true;
  }

  void end() {
    if (isUser()) *userOf(wire) = nullptr;
  }

  bool hasSensor() const { return sampler.hasSensor(); }
  static uint32_t nowUs() { return uint32_t(millis()) * 1000; }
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
  template <class Teller>
  void followSensor(Teller& teller) {
    if (!sampler.hasNews()) return;
    if (teller.news.printer) StreamLines::sensor(sampler.state);
    follower.forgetPulse(teller);
  }

  static void printHeader(Printer&) { StreamLines::text(defaults::busHeader()); }

  void print(Printer&, const BusSample& sample, int32_t filtered) const {
    StreamLines::sample(sample, filtered, follower.bpm(), follower.signal());
  }

  void* wire;
  Filter filter;
  max3010x::BusSampler<Timing::PERIOD_US> sampler;
  Follower<detector::Detector<defaults::BusTuning>, Timing::PERIOD_US> follower;

 private:
  // The place of the monitor that has that bus, or a free one for no bus.
  static BusChannel** userOf(const void* bus) {
    static BusChannel* users[2];  // a board has at most Wire and Wire1
    for (BusChannel*& user : users) {
      if ((user ? user->wire : nullptr) == bus) return &user;
    }
    return nullptr;
  }

  bool isUser() const { return userOf(wire) && *userOf(wire) == this; }
};

}  // namespace pulsegen
