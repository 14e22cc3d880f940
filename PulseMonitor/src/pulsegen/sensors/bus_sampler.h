// Fetches samples from a MAX3010x, and starts it again whenever it has gone away.
//
// There is no timer and no queue: the sensor samples by itself, and keeps up to 32 samples until loop() asks.
#pragma once

#include "max_control.h"

namespace pulsegen {
namespace max3010x {

template <uint32_t PERIOD_US>
class BusSampler {
 public:
  static constexpr bool BRIDGES_LOSSES = false;

  template <class Wire>
  void begin(Wire& wire, int8_t sdaPin, int8_t sclPin) {
    chip.bus.begin(wire, sdaPin, sclPin);
  }

  // The first look starts the sensor.
  bool isWaiting() {
    serve();
    return hasSample;
  }

  // One must be waiting. It lasts until the next look at the sensor.
  BusSample& take() {
    hasSample = false;
    return next;
  }

  Step stepTo(const BusSample& sample) {
    const uint32_t stepUs = sample.timeUs - lastUs;
    lastUs = sample.timeUs;
    const uint32_t lost = (stepUs - PERIOD_US / 2) / PERIOD_US;
    return {lost, sample.startsAfresh, int16_t(stepUs - PERIOD_US)};
  }

  void discardWaiting() {
    hasSample = false;
    leveller.restart();
  }

  void pause() {
    if (chip.isKnown() || chip.identify()) chip.shutDown();
    clock.stop();
    isConnected = false;
    hasSample = false;
    isPaused = true;
    pauseMs = 0;
  }

  // The next look starts the sensor again.
  void resume() { isPaused = false; }

  // True once, if millis() stood still before the sample just taken.
  bool clockStood() { return once(hasClockStood); }

  // True once for each new state, and twice a second while a fault lasts.
  bool hasNews() { return once(isStateNew); }

  bool hasSensor() const { return state < SensorState::Missing; }

  // Before its FIFO is full, with a tenth to spare for its clock and for reading it.
  uint16_t longestWaitMs() const { return uint32_t(chip.mostSamples()) * PERIOD_MS * 9 / 10; }

  BusSample next;
  SensorState state;

 private:
  static constexpr uint8_t FS = 1000000 / PERIOD_US;
  static constexpr int16_t PERIOD_MS = PERIOD_US / 1000;
  // Looking a little early, and then again in short steps, tells when each sample was taken.
  static constexpr uint8_t LOOKS_PER_PERIOD = 20;
  static constexpr uint8_t LOOK_AGAIN_MS = (PERIOD_MS + LOOKS_PER_PERIOD / 2) / LOOKS_PER_PERIOD;
  static constexpr uint16_t SURELY_A_SAMPLE_MS = 2 * PERIOD_MS;
  static constexpr uint16_t RETRY_MS = 500;
  static constexpr uint8_t MOST_EMPTY_LOOKS = 6 * LOOKS_PER_PERIOD;  // then the sensor has stopped sampling
  static constexpr uint8_t MOST_AHEAD = 2;                           // samples that may be there before their time
  static constexpr uint8_t SETTLING_SAMPLES = 2;  // after the sensor starts, and after a change of current

  static bool once(bool& flag) {
    const bool wasSet = flag;
    flag = false;
    return wasSet;
  }

  // Does what is due, and fetches a sample if there is one.
  void serve() {
    if (hasSample || isPaused) return;
    const uint32_t nowMs = millis();
    const uint32_t sinceMs = nowMs - lookedMs;
    if (sinceMs < pauseMs) return;
    lookedMs = nowMs;
    if (isConnected) {
      look(sinceMs);
    } else {
      connect();
    }
  }

  void connect() {
    if (!chip.identify()) return failUnanswered();
    if (!chip.isKnown()) return fail(SensorState::UnknownChip);
    currents = {chip.usualCurrent(), chip.usualCurrent()};
    if (!chip.start(currents)) return failUnanswered();

    state = chip.isMax30100() ? SensorState::Max30100 : SensorState::Max30102;
    isStateNew = true;
    isConnected = true;
    warmingUp = SETTLING_SAMPLES;
    untilNewLight = 1;  // the first sample that is offered
    emptyLooks = 0;
    backlog = 0;
    pauseMs = 0;
  }

  void fail(SensorState cause) {
    state = cause;
    isStateNew = true;
    isConnected = false;
    clock.stop();
    pauseMs = RETRY_MS;
  }

  void failUnanswered() { fail(board::freeBus() ? SensorState::BusStuck : SensorState::Missing); }

  void look(uint32_t sinceMs) {
    Fifo fifo;
    pauseMs = LOOK_AGAIN_MS;
    if (!chip.look(fifo)) return failUnanswered();
    if (!fifo.samples) ++emptyLooks;
    const bool hasStopped = !fifo.samples && emptyLooks > MOST_EMPTY_LOOKS;
    if (hasRunAhead(fifo, sinceMs) && !fifo.wasPoweredUp && !hasClockStood) {
      hasClockStood = true;
      emptyLooks = 0;
      return dropOldSamples();
    }
    if (fifo.wasPoweredUp || hasStopped) return fail(SensorState::BrownOut);
    const bool cannotBeEmpty = backlog || sinceMs > SURELY_A_SAMPLE_MS;
    if (!fifo.samples && cannotBeEmpty) return dropOldSamples();  // a full one looks empty
    if (!fifo.samples) return;

    // Samples that were left in the sensor have been timed already.
    const uint32_t windowMs = sinceMs < uint32_t(PERIOD_MS) ? sinceMs : PERIOD_MS;
    if (!backlog && !clock.observe(fifo.samples, windowMs)) return fail(SensorState::WrongRate);
    emptyLooks = 0;
    backlog = fifo.samples - 1;
    pauseMs = backlog ? 0 : PERIOD_MS - LOOK_AGAIN_MS;
    fetch();
  }

  // It holds more samples than there was time for, so millis() has stood still: this chip was powered down.
  bool hasRunAhead(const Fifo& fifo, uint32_t sinceMs) const {
    if (fifo.mayHaveOverflowed) return emptyLooks > MOST_EMPTY_LOOKS;
    const int8_t ahead = fifo.samples - backlog - MOST_AHEAD;
    return ahead > 0 && uint16_t(ahead * (PERIOD_MS / 2)) > sinceMs;  // even at twice its rate
  }

  // Nothing says how old they are.
  void dropOldSamples() {
    clock.stop();
    leveller.restart();
    backlog = 0;
    if (!chip.emptyFifo()) failUnanswered();
  }

  void fetch() {
    if (!chip.read(next.red, next.infrared)) return failUnanswered();
    next.timeUs = clock.nextUs();
    if (warmingUp) {
      --warmingUp;
      return;
    }
    offer();
    if (!backlog && !untilNewLight) adjustCurrents();
  }

  void offer() {
    next.raw = (next.red + next.infrared) / 2;
    next.currents = currents;
    next.atTop = chip.isNearTop(next.raw);
    next.hasNewLight = untilNewLight == 1;
    if (untilNewLight) --untilNewLight;
    if (next.hasNewLight) leveller.restart();
    next.level = leveller.step(next.raw);
    next.startsAfresh = leveller.startedAfresh;
    hasSample = true;
  }

  // The detector reports a beat later than it starts afresh, so the step in the light is never taken for one.
  void adjustCurrents() {
    Currents better = {chip.usualCurrent(), chip.usualCurrent()};
    if (next.level != Leveller<FS>::NO_FINGER && !onlySeemsAFinger()) {
      better.red = betterCurrent(chip, currents.red, next.red);
      better.infrared = betterCurrent(chip, currents.infrared, next.infrared);
    }
    if (better.red == currents.red && better.infrared == currents.infrared) return;
    currents = better;
    untilNewLight = SETTLING_SAMPLES;
    if (!chip.setCurrents(currents)) failUnanswered();
  }

  // An empty sensor's counts grow with the current too, so they are judged as they would be at the usual one.
  bool onlySeemsAFinger() const {
    const uint8_t usual = chip.usualCurrent();
    if (currents.red <= usual && currents.infrared <= usual) return false;
    return next.red * usual / currents.red + next.infrared * usual / currents.infrared < 2 * FINGER_FROM;
  }

  Chip<FS> chip;
  Currents currents;
  SampleClock<PERIOD_MS> clock;
  Leveller<FS> leveller;
  uint32_t lastUs;  // of the last sample taken
  uint32_t lookedMs;
  uint16_t pauseMs;
  uint8_t backlog;  // samples that were left in the sensor
  uint8_t emptyLooks;
  uint8_t warmingUp;      // samples still to drop
  uint8_t untilNewLight;  // samples until one has only the new currents' light
  bool isConnected;
  bool isStateNew;
  bool hasSample;
  bool isPaused;
  bool hasClockStood;
};

}  // namespace max3010x
}  // namespace pulsegen
