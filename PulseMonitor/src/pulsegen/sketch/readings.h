// Where the timer's readings go.
#pragma once

#include "../sensors/pin_sampler.h"
#include "common.h"

namespace pulsegen {

void onReading(int16_t reading);  // the .ino has it

namespace sketch {

constexpr bool IS_SWITCHED = settings::model().name == Model::Switched;

static PinSampler<settings::Timing, settings::QUEUE_LENGTH> source;
static bool isBegun;  // not yet while userSetup() runs

}  // namespace sketch
}  // namespace pulsegen
