// What all families but the AVR share.
#pragma once

#include <Arduino.h>

namespace pulsegen {
namespace board {

constexpr bool BRIDGES_LOSSES = true;
constexpr uint8_t WARM_UP_SAMPLES = 0;

// The ticks of the timer that takes the readings.
struct Ticks {
  int32_t lateUs() const { return uint32_t(micros()) - dueUs; }

  void plan(uint32_t periodUs, void (*action)(int32_t lateUs)) {
    tickUs = periodUs;
    onTick = action;
    dueUs = micros() + tickUs;
  }

  void takeDue() {
    if (onTick) onTick(lateUs());
    dueUs += tickUs;
  }

  uint32_t tickUs;
  uint32_t dueUs;
  void (*onTick)(int32_t lateUs);  // none while it is stopped, since a last tick may be under way
};

inline Ticks& ticks() {
  static Ticks only;
  return only;
}

template <uint8_t PIN>
class Output {
 public:
  static void begin() { pinMode(PIN, OUTPUT); }
  static bool isHigh() { return level; }

  static void set(bool high) {
    level = high;
    digitalWrite(PIN, high ? HIGH : LOW);
  }

 private:
  static bool level;
};

template <uint8_t PIN>
bool Output<PIN>::level;

inline bool freeBus() { return false; }

// `Outlet` names the stream to print to, and `Outlet::listener()` is 0 while no program has it open.
//
// Over USB, a program can have the port open and not read. Lines are then left out whole, so that none is cut
// and loop() goes on. A port with less room than a line is a UART, which never waits for a reader.
template <class Outlet>
class PatientPort {
 public:
  static constexpr bool LEAVES_LINES_OUT = true;
  static constexpr bool RESTARTS_ON_OPEN = false;

  static bool isStalled() { return leavesOut; }

  static void put(char c) {
    static bool isInLine;
    if (!isInLine && !leavesOut) leavesOut = !awaitRoom();
    isInLine = c != '\n';
    if (!leavesOut) Outlet::stream().print(c);
  }

  // Many boards can't tell when their port is opened, so `pulsegen monitor` sends a byte to ask for the header.
  static void noteRequest() {
    constexpr int HEADER_REQUEST = 5;
    auto& stream = Outlet::stream();
    if (leavesOut) leavesOut = !hasRoom();
    if (areBytesUnread()) {
      // Once its port is closed, an Uno R4 still counts the bytes that wait, and gives none.
      while (stream.peek() != HEADER_REQUEST && stream.read() >= 0) {}
    }
    if (stream.peek() != HEADER_REQUEST) return;
    stream.read();
    headerIsWanted = true;
  }

  static bool hasNewListener() {
    static uint8_t lastListener;
    const uint8_t listener = Outlet::listener();
    if (listener && listener != lastListener) headerIsWanted = true;
    lastListener = listener;
    const bool isNew = headerIsWanted && !leavesOut;
    if (isNew) headerIsWanted = false;
    return isNew;
  }

 private:
  static bool hasRoom() {
    constexpr int LONGEST_LINE = 100;
    static bool canHoldLine;
    const bool fits = Outlet::stream().availableForWrite() >= LONGEST_LINE;
    if (fits) canHoldLine = true;
    return fits || !canHoldLine;
  }

  static bool awaitRoom() {
    constexpr uint32_t PATIENCE_MS = 150;  // enough to send the longest line at 9600 baud
    const uint32_t beganMs = millis();
    while (!hasRoom()) {
      if (uint32_t(millis()) - beganMs > PATIENCE_MS) return false;
      delay(1);
    }
    return true;
  }

  static bool areBytesUnread() {
    constexpr uint32_t UNREAD_MS = 2000;  // other bytes wait so long for your code, before they make way
    static int waited;
    static uint32_t readMs;
    const int waiting = Outlet::stream().available();
    if (waiting <= 0 || waiting < waited) readMs = millis();
    waited = waiting;
    return uint32_t(millis()) - readMs > UNREAD_MS;
  }

  static bool leavesOut;
  static bool headerIsWanted;
};

template <class Outlet>
bool PatientPort<Outlet>::leavesOut;

template <class Outlet>
bool PatientPort<Outlet>::headerIsWanted;

}  // namespace board
}  // namespace pulsegen
