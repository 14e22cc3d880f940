// An AVR has little RAM, so its text and tables stay in flash. Other chips do that by themselves.
#pragma once

#include <stdint.h>

#ifdef __AVR__
#include <avr/pgmspace.h>

#define PULSEGEN_IN_FLASH PROGMEM
#define PULSEGEN_TEXT(words) PSTR(words)
#else
#define PULSEGEN_IN_FLASH
#define PULSEGEN_TEXT(words) (words)
#endif

namespace pulsegen {

// For numbers of one, two or four bytes.
template <class Number>
Number fromFlash(const Number& stored) {
#ifdef __AVR__
  if (sizeof stored == 1) return pgm_read_byte(&stored);
  return sizeof stored == 2 ? pgm_read_word(&stored) : pgm_read_dword(&stored);
#else
  return stored;
#endif
}

}  // namespace pulsegen
