// The Uno, the Nano, the Pro Mini, the Mega and the Leonardo.
#pragma once

#include <Arduino.h>
#include <avr/sleep.h>

namespace pulsegen {
namespace board {

#if defined(__AVR_ATmega2560__)
#define PULSEGEN_BOARD_NAME "megaatmega2560"
#elif defined(__AVR_ATmega32U4__)
#define PULSEGEN_BOARD_NAME "leonardo"
#elif F_CPU == 8000000L
#define PULSEGEN_BOARD_NAME "pro8MHzatmega328"
#else
#define PULSEGEN_BOARD_NAME "uno"
#endif

constexpr bool HAS_TIMER = true;
constexpr bool BRIDGES_LOSSES = false;
constexpr uint8_t WARM_UP_SAMPLES = 2;  // dropped: a timer may tick early just after it starts

template <class Value>
using Shared = volatile Value;  // with an interrupt

// While one lives, no reading is taken.
struct Guard {
  Guard() { cli(); }
  ~Guard() { sei(); }
};

// 0 for A0. Like analogRead(), it takes that 0 too.
constexpr int analogIndex(int pin) { return pin >= A0 ? pin - A0 : pin; }
constexpr bool isAnalogInput(int pin) { return pin >= 0 && analogIndex(pin) < NUM_ANALOG_INPUTS; }

inline uint8_t channelOf(uint8_t pin) {
#ifdef __AVR_ATmega32U4__
  return analogPinToChannel(analogIndex(pin));
#else
  return analogIndex(pin);
#endif
}

// The timer takes the readings, so there is only the queue to look at.
template <class Timing, class Sampler>
bool poll(const Sampler& sampler) {
  return sampler.isWaiting();
}

// An output, by its port and its bit. Switching it takes two cycles, where digitalWrite() takes over fifty.
template <char PORT_LETTER, uint8_t BIT>
class Output {
 public:
  static void begin() { _SFR_MEM8(PORT_ADDRESS - 1) |= _BV(BIT); }
  static bool isHigh() { return _SFR_MEM8(PORT_ADDRESS) & _BV(BIT); }

  static void set(bool high) {
    if (high) {
      _SFR_MEM8(PORT_ADDRESS) |= _BV(BIT);
    } else {
      _SFR_MEM8(PORT_ADDRESS) &= ~_BV(BIT);
    }
  }

 private:
  // Each port has three registers, with DDR just before PORT. Those from H on lie apart, and there is no port I.
  static constexpr uint16_t PORT_ADDRESS =
      PORT_LETTER < 'H' ? 0x22 + 3 * (PORT_LETTER - 'A') : 0x102 + 3 * (PORT_LETTER - 'H' - (PORT_LETTER > 'I'));
};

// Until the next interrupt, which is at most a millisecond away.
inline void rest() {
  const uint8_t adc = ADCSRA;
  ADCSRA = 0;  // left on, the ADC would start a conversion, which analogRead() could take for its own
  set_sleep_mode(SLEEP_MODE_IDLE);
  sleep_mode();
  ADCSRA = adc;
}

template <class Wire>
void prepareBus(Wire&, int8_t, int8_t) {}

// A chip that was cut off in the middle of a byte holds the data line low until it is clocked on. True if it was stuck.
inline bool freeBus() {
#ifdef __AVR_ATmega328P__
  volatile uint8_t &input = PINC, &direction = DDRC, &output = PORTC;
  constexpr uint8_t DATA_WIRE = _BV(4), CLOCK_WIRE = _BV(5);
#else
  volatile uint8_t &input = PIND, &direction = DDRD, &output = PORTD;
  constexpr uint8_t DATA_WIRE = _BV(1), CLOCK_WIRE = _BV(0);
#endif
  if ((input & (DATA_WIRE | CLOCK_WIRE)) == (DATA_WIRE | CLOCK_WIRE)) return false;
  constexpr uint8_t PULSES = 9;  // for a byte and its answer
  constexpr uint8_t HALF_PULSE_US = 5;
  const uint8_t control = TWCR;
  TWCR = 0;
  for (uint8_t pulse = 0; pulse < PULSES; ++pulse) {
    output &= ~CLOCK_WIRE;
    direction |= CLOCK_WIRE;
    delayMicroseconds(HALF_PULSE_US);
    direction &= ~CLOCK_WIRE;
    output |= CLOCK_WIRE;
    delayMicroseconds(HALF_PULSE_US);
  }
  TWCR = control & (_BV(TWEN) | _BV(TWIE) | _BV(TWEA));
  return true;
}

// `Outlet` names the stream to print to.
template <class Outlet, class Timing>
struct Port {
  static constexpr bool LEAVES_LINES_OUT = false;
  static bool isStalled() { return false; }
  static void noteRequest() {}

#ifdef USBCON
  static constexpr bool RESTARTS_ON_OPEN = false;

  // USB sends a packet for every write, so a line is gathered first.
  static void put(char c) {
    static char line[48];
    static uint8_t length;
    line[length++] = c;
    if (c == '\n' || length == sizeof line) {
      Outlet::stream().write(line, length);
      length = 0;
    }
  }

  static bool hasNewListener() {
    static bool wasListening;
    const bool listening = !Outlet::isSerial() || Serial.dtr();
    const bool isNew = listening && !wasListening;
    wasListening = listening;
    return isNew;
  }
#else
  static constexpr bool RESTARTS_ON_OPEN = true;
  static bool hasNewListener() { return false; }

  __attribute__((noinline)) static void put(char c) {
    Outlet::awaitRoom();
    Outlet::stream().write(c);
  }
#endif
};

}  // namespace board
}  // namespace pulsegen
