# A sketch, on the real Pico SDK. scripts/check-pico runs this.
cmake_minimum_required(VERSION 3.13)
set(PICO_NO_PICOTOOL 1)
include(${PICO_SDK_PATH}/pico_sdk_init.cmake)
project(sketch C CXX ASM)
pico_sdk_init()

add_executable(sketch arduino.cpp sketch.cpp)
target_include_directories(sketch PRIVATE . ${SKETCH})
set_source_files_properties(sketch.cpp PROPERTIES COMPILE_OPTIONS "-Wall;-Wextra;-Werror")
target_compile_definitions(sketch PRIVATE ARDUINO_ARCH_RP2040 PICO_TIME_SLEEP_OVERHEAD_ADJUST_US=0 CFG_TUD_CDC_TX_BUFSIZE=256)
target_link_libraries(sketch pico_stdlib hardware_adc hardware_i2c)
pico_enable_stdio_usb(sketch 1)
pico_enable_stdio_uart(sketch 0)

# The usual routines lie in the boot ROM, which rp2040js doesn't ship.
pico_set_float_implementation(sketch compiler)
pico_set_double_implementation(sketch compiler)
pico_set_bit_ops_implementation(sketch compiler)
pico_set_mem_ops_implementation(sketch compiler)
