// The same declarations as on the PC. arduino.cpp gives them the real SDK.
#include "../firmware/stand_in/Arduino.h"
