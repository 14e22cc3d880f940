// A stand-in for arduino-pico, over the real SDK's timers, ADC, I2C and USB.
#include <Arduino.h>
#include <Wire.h>
#include <hardware/adc.h>
#include <hardware/i2c.h>
#include <hardware/sync.h>
#include <pico/stdlib.h>
#include <tusb.h>

unsigned long micros() { return time_us_32(); }
unsigned long millis() { return time_us_64() / 1000; }
void delay(unsigned long ms) { sleep_ms(ms); }
void delayMicroseconds(unsigned int us) { sleep_us(us); }

static uint32_t interruptState;
void noInterrupts() { interruptState = save_and_disable_interrupts(); }
void interrupts() { restore_interrupts(interruptState); }

void pinMode(uint8_t pin, PinMode mode) {
  gpio_init(pin);
  gpio_set_dir(pin, mode == OUTPUT);
}
void digitalWrite(uint8_t pin, PinStatus level) { gpio_put(pin, level); }

// Like the core's, it remembers which input it chose, and gives 0 to an interrupt that comes while it is at work.
int analogRead(uint8_t pin) {
  static volatile bool isBusy;
  static uint8_t chosen;
  if (isBusy) return 0;
  isBusy = true;
  if (!chosen) adc_init();
  if (chosen != pin) {
    adc_gpio_init(pin);
    adc_select_input(pin - A0);
    chosen = pin;
  }
  const int counts = adc_read() >> 2;
  isBusy = false;
  return counts;
}

Usb SerialUSB;
Usb::operator bool() { return stdio_usb_connected(); }
int Usb::availableForWrite() { return tud_cdc_write_available(); }
size_t Usb::print(char c) { return putchar_raw(c) >= 0; }
size_t Stream::println(const char* text) {
  while (*text) print(*text++);
  return print('\r') + print('\n');
}
int Stream::available() { return tud_cdc_available(); }
int Stream::peek() {
  uint8_t byte;
  return tud_cdc_peek(&byte) ? byte : -1;
}
int Stream::read() { return tud_cdc_read_char(); }

TwoWire Wire;
static uint8_t device, buffer[32];
static size_t length, next;

bool TwoWire::setSDA(uint8_t pin) { return gpio_set_function(pin, GPIO_FUNC_I2C), true; }
bool TwoWire::setSCL(uint8_t pin) { return gpio_set_function(pin, GPIO_FUNC_I2C), true; }
void TwoWire::begin() { i2c_init(i2c0, 400000); }
void TwoWire::beginTransmission(uint8_t address) {
  device = address;
  length = 0;
}
size_t TwoWire::write(uint8_t value) {
  buffer[length++] = value;
  return 1;
}
uint8_t TwoWire::endTransmission() { return i2c_write_blocking(i2c0, device, buffer, length, false) != int(length); }
size_t TwoWire::requestFrom(uint8_t address, size_t count) {
  next = 0;
  length = i2c_read_blocking(i2c0, address, buffer, count, false) == int(count) ? count : 0;
  return length;
}
int TwoWire::available() { return length - next; }
int TwoWire::read() { return buffer[next++]; }

int main() {
  stdio_init_all();
  setup();
  for (;;) loop();
}
