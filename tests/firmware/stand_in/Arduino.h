// A stand-in for the Arduino calls that a sketch uses, on a PC. The core's own macros choose whose it imitates:
// arduino-esp32, arduino-pico or ArduinoCore-renesas. Each declaration has that core's types. world.cpp runs them.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#define F(text) (text)

#ifdef ARDUINO_ARCH_ESP32
#define LOW 0x0
#define HIGH 0x1
#define OUTPUT 0x03
typedef uint8_t PinStatus, PinMode;
#ifdef CONFIG_IDF_TARGET_ESP32
#define SOC_GPIO_PIN_COUNT 40
#define SOC_ADC_MAX_CHANNEL_NUM 10
static const uint8_t A0 = 36, SDA = 21, SCL = 22;
#else
#define SOC_GPIO_PIN_COUNT 22
#define SOC_ADC_MAX_CHANNEL_NUM 5
static const uint8_t A0 = 0, SDA = 8, SCL = 9;
static const uint8_t LED_BUILTIN = SOC_GPIO_PIN_COUNT + 8;
#define LED_BUILTIN LED_BUILTIN
#endif
extern "C" int8_t digitalPinToAnalogChannel(uint8_t pin);
extern "C" uint16_t analogRead(uint8_t pin);
extern "C" uint32_t analogReadMilliVolts(uint8_t pin);
extern "C" void analogReadResolution(uint8_t bits);
#else
enum PinStatus { LOW, HIGH };
enum PinMode { INPUT, OUTPUT };
#ifdef ARDUINO_ARCH_RP2040
static const uint8_t A0 = 26, SDA = 4, SCL = 5;
#define LED_BUILTIN (25u)
#else
static const uint8_t A0 = 14, A4 = 18, SDA = 18, SCL = 19;
#define LED_BUILTIN (13u)
#endif
int analogRead(uint8_t pin);
void analogReadResolution(int bits);
#endif

unsigned long micros();
unsigned long millis();
void delay(unsigned long ms);
void delayMicroseconds(unsigned int us);
void yield();
void noInterrupts();
void interrupts();
void pinMode(uint8_t pin, PinMode mode);
void digitalWrite(uint8_t pin, PinStatus level);
void tone(uint8_t pin, unsigned int hertz, unsigned long ms);

class Stream {
 public:
  virtual int availableForWrite() = 0;
  virtual size_t print(char c) = 0;
  size_t println(const char* text);
  void flush() {}
  int available();
  int peek();
  int read();
};

class Uart : public Stream {
 public:
  void begin(unsigned long) {}
  int availableForWrite() override;
  size_t print(char c) override;
  operator bool() { return true; }
};

class Usb : public Stream {
 public:
  void begin(unsigned long) {}
  int availableForWrite() override;
  size_t print(char c) override;
  operator bool();
};

extern Uart Serial0;
extern Usb SerialUSB;
#if defined(ARDUINO_ARCH_ESP32) ? ARDUINO_USB_CDC_ON_BOOT : !defined(NO_USB)
#define Serial SerialUSB
#else
#define Serial Serial0
#endif

#ifdef ARDUINO_ARCH_RENESAS_UNO
struct AdcRegisters {
  struct {
    struct Start {
      operator bool();
      void operator=(int);
    } ADST;
  } ADCSR_b;
  volatile uint16_t ADANSA[2];
  volatile uint16_t ADDR[28];
};
extern AdcRegisters* const R_ADC0;
#endif

#ifdef BOARD_HAS_PIN_REMAP  // as on a Nano ESP32
inline uint8_t digitalPinToGPIONumber(uint8_t pin) { return pin; }
#define analogRead(pin) analogRead(digitalPinToGPIONumber(pin))
#endif

void setup();
void loop();
