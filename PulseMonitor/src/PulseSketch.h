// What your own code can ask of the sketch that pulsegen generates. Any source file of that sketch may include this.
//
// A sketch of your own includes PulseMonitor.h instead.
#pragma once

#include "pulsegen/values.h"

using pulsegen::Signal;

namespace pulsegen {

// Beats a minute. 0 when there is no pulse, or its rate is in doubt.
uint16_t bpm();

// It is Signal::Pulse while there is one, and Unknown for the first half second.
Signal signal();

// True for about 150 ms from each pulse's rise, for a blink or a beep. onBeat() comes 0.4 s later, with exact figures.
bool isBeating();

// Stops the readings and turns the LEDs off. The chip may then sleep.
void pause();

// Starts afresh, so that no interval spans the pause.
void resume();

// False for a pin that the sensor has.
bool isFreePin(int pin);

// Whether a MAX30102 answers.
bool hasSensor();

// For a MAX30102 alone: the counts of its latest sample. Many modules swap the two.
uint32_t red();
uint32_t infrared();

}  // namespace pulsegen
