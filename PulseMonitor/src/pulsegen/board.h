// Finds the board's family from the compiler's macros. docs/architecture.md lists the calls that each one gives.
#pragma once

#include <Arduino.h>

#if defined(PULSEGEN_GENERIC_BOARD)
#include "boards/generic.h"

#elif defined(ARDUINO_ARCH_AVR) && (F_CPU == 16000000L || F_CPU == 8000000L) && \
    (defined(__AVR_ATmega328P__) || defined(__AVR_ATmega2560__) || defined(__AVR_ATmega32U4__))
#define PULSEGEN_AVR
#include "boards/avr.h"

// A Nano ESP32 turns Arduino's calls into macros that renumber its pins, so only those calls will do there.
#elif defined(BOARD_HAS_PIN_REMAP) && !defined(BOARD_USES_HW_GPIO_NUMBERS)
#include "boards/generic.h"

#elif CONFIG_IDF_TARGET_ESP32 || CONFIG_IDF_TARGET_ESP32C3 || CONFIG_IDF_TARGET_ESP32S3
#define PULSEGEN_ESP32
#include "boards/esp32.h"

#elif defined(ARDUINO_ARCH_RP2040) && !defined(ARDUINO_ARCH_MBED)
#include "boards/pico.h"

#elif defined(ARDUINO_ARCH_RENESAS_UNO) && !defined(ARDUINO_NANO_R4)
#include "boards/uno_r4.h"

#else
#include "boards/generic.h"
#endif
