#pragma once

#include <stdint.h>

#define ADC_CS_READY_BITS 0x100u
struct adc_hw_t { volatile uint32_t cs; };
extern adc_hw_t* const adc_hw;

void adc_select_input(unsigned input);
unsigned adc_get_selected_input();
uint16_t adc_read();
