#include "../firmware/stand_in/Wire.h"
