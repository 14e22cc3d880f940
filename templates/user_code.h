// Your own code goes here. pulsegen writes this file once and never changes it.
//
// These functions are called from setup() or loop(), never from an interrupt. analogRead() works as usual, and
// samples wait in a queue during a delay() of up to a second. Timer1 belongs to the sampler. With
// board = "generic" there is neither timer nor queue, so prefer millis() to delay() there.
// Start any line that you print with '#', so that captures stay readable.
//
// pulsegen::bpm() gives the rate at any time, or 0 for none. pulsegen::signal() is Signal::Pulse while there is one.
// pulsegen::isBeating() is true just as each pulse rises, which is the moment to blink or beep.
// To use those in another source file, include "src/PulseSketch.h" there.
#pragma once

#include <Arduino.h>

// Once, before sampling starts.
inline void userSetup() {
}

// While waiting for the next sample: about once a millisecond, except while a line is being printed.
inline void userLoop() {
}

// After each sample is printed.
inline void onSample(uint32_t timeUs, int16_t raw, int32_t filtered) {
  (void)timeUs;
  (void)raw;
  (void)filtered;
}

// 0.4 s after each heartbeat. intervalMs and bpm are 0 while they are unknown or in doubt.
inline void onBeat(uint32_t timeUs, uint16_t intervalMs, uint16_t bpm) {
  (void)timeUs;
  (void)intervalMs;
  (void)bpm;
}

// When the pulse is lost, such as when the finger is taken away. Clear the rate from your display here.
inline void onPulseLost() {
}
