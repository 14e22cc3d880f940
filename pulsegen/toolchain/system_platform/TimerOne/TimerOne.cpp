#include "TimerOne.h"

TimerOne Timer1;
void (*volatile TimerOne::onOverflow)();

ISR(TIMER1_OVF_vect) { TimerOne::onOverflow(); }
