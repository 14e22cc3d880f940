// Measures the heart rate, prints it, and sleeps for a while to save a battery. Open the Serial Monitor at 115200 baud.
// Connect the sensor's output to A0, its supply to 5 V (3.3 V on a 3.3 V board) and its ground to GND.
#include <PulseMonitor.h>

#ifdef ARDUINO_ARCH_AVR
#include <avr/sleep.h>
#include <avr/wdt.h>

EMPTY_INTERRUPT(WDT_vect)
#endif

const unsigned long MEASURE_MS = 15000;

PulseMonitor pulse;  // on A0. Or write pulse(A2), pulse(A1, pulsegen::KY039), or pulse(Wire) for a MAX30102

void sleepFor8Seconds() {
#if defined(ARDUINO_ARCH_AVR)
  // The watchdog timer wakes the chip.
  noInterrupts();
  wdt_reset();
  WDTCSR = bit(WDCE) | bit(WDE);
  WDTCSR = bit(WDIE) | bit(WDP3) | bit(WDP0);
  interrupts();
  set_sleep_mode(SLEEP_MODE_PWR_DOWN);
  sleep_mode();
  wdt_disable();
#elif defined(ESP32)
  // A light sleep keeps the memory. On a board whose chip has the USB, the port goes away meanwhile.
  esp_sleep_enable_timer_wakeup(8000000);
  esp_light_sleep_start();
#else
  delay(8000);  // put your board's own sleep here, if it has one that keeps its memory
#endif
}

void setup() {
  Serial.begin(115200);
  pulse.begin();
}

void loop() {
  const unsigned long beganMs = millis();
  while (millis() - beganMs < MEASURE_MS) pulse.update();
  Serial.println(pulse.bpm());
  Serial.flush();

  pulse.pause();
  sleepFor8Seconds();
  pulse.resume();
}
