#include "pulse_monitor.ino"
