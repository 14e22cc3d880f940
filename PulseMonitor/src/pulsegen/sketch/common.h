// The part of the generated sketch that is the same for every sensor. settings.h comes before it.
#pragma once

#include "../../PulseSketch.h"
#include "../follower.h"
#include "../freshness.h"
#include "outputs.h"

// on_pin.h and on_bus.h each give these.
namespace sampler {
static bool sleepIfIdle();  // false, at once, if a sample is waiting
static void stop();
static void restart();
}  // namespace sampler

namespace pulsegen {
namespace sketch {

struct Outlet : SerialAt<BAUD> {
  // A byte that goes straight into an AVR's UART costs a quarter of one that goes through Serial's buffer and its
  // interrupt. millis() wakes the chip every millisecond anyway, so sleep until there is room, unless a sample waits.
  static void awaitRoom() {
#ifdef PULSEGEN_SLEEPS_BETWEEN_BYTES
    while (!(UCSR0A & _BV(UDRE0)) && sampler::sleepIfIdle()) {}
#endif
  }
};

typedef board::Port<Outlet, settings::Timing> Port;
typedef Report<Port, settings::FORMAT> Lines;

// Prints what the follower tells, and keeps it for the hooks.
struct News {
  static void lost(uint32_t samples) { Lines::lost(samples); }

  void signal(Signal now, Signal before) {
    Lines::signal(now);
    if (before == Signal::Pulse) isPulseLost = true;
  }

  void beat(const Beat& found) {
    Lines::beat(found);
    lastBeat = found;
    hasBeat = true;
  }

  Beat lastBeat;
  bool hasBeat;
  bool isPulseLost;
};

static News news;
static Follower<settings::Detector, settings::Timing::PERIOD_US> follower;
static Freshness freshness;
static bool isPaused;

static inline bool once(bool& flag) {
  if (!flag) return false;
  flag = false;
  return true;
}

// The LED is switched only on a change, so your own code may use its pin in between.
static inline void showBeat() {
  static bool isLit;
  if (isLit == follower.isBeating()) return;
  isLit = !isLit;
  settings::BeatLed::set(isLit);
}

static inline void begin() {
  settings::BeatLed::begin();
  Outlet::open();
  if (Port::RESTARTS_ON_OPEN) Lines::text(settings::header());  // so every listener gets it
}

// On any other board, the header waits for a listener. The stream then starts afresh.
template <class Source>
bool hasSample(Source& source) {
  if (!source.isWaiting()) return false;
  if (!Lines::greetsNewListener()) return true;
  Lines::text(settings::header());
  source.discardWaiting();
  follower.breakStream();
  return false;
}

// The chip was powered down with no pause(), for a time that it can't know.
static inline void ownUpToPause() {
  Lines::paused();
  follower.breakStream();
  showBeat();
}

}  // namespace sketch

uint16_t bpm() { return sketch::freshness.bpm(sketch::follower.bpm()); }
Signal signal() { return hasSensor() ? sketch::freshness.signal(sketch::follower.signal()) : Signal::NoSensor; }
bool isBeating() { return sketch::freshness.isBeating(sketch::follower.isBeating()); }
bool isFreePin(int pin) { return pin >= 0 && !settings::isSensorsPin(pin); }

void pause() {
  if (sketch::isPaused) return;
  sketch::isPaused = true;
  sampler::stop();
  sketch::ownUpToPause();
  sketch::Outlet::stream().flush();  // sleep would cut the line short
}

void resume() {
  if (sketch::once(sketch::isPaused)) sampler::restart();
}

}  // namespace pulsegen

namespace report {

template <class Sample>
void print(const Sample& sample, int32_t filtered) {
  using namespace pulsegen::sketch;
  Lines::sample(sample, filtered, follower.bpm(), follower.signal());
}

}  // namespace report

namespace beats {

// It prints each beat and each change of the signal, and blinks the board's LED.
template <class Sample>
void look(const Sample& sample) {
  using namespace pulsegen;
  sketch::freshness.noteSample();
  sketch::follower.follow(sample.timeUs, sample.pulse(), sample.atTop, settings::model(), sketch::news);
  sketch::showBeat();
}

// Each is true once.
static inline bool sawBeat() { return pulsegen::sketch::once(pulsegen::sketch::news.hasBeat); }
static inline bool lostPulse() { return pulsegen::sketch::once(pulsegen::sketch::news.isPulseLost); }

static inline const pulsegen::Beat& last() { return pulsegen::sketch::news.lastBeat; }

}  // namespace beats

using pulsegen::Beat;

// This stands in where user_code.h has no onPulseLost(): a plain function is always chosen before a template.
template <typename = void>
void onPulseLost() {}
