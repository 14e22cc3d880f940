// Runs the stand-ins: a clock, a sensor, a computer at the far end of the port, and a timer in a thread of its own.
//
// Standard input gives the sensor's light for each millisecond, and the run ends with it. What the computer reads goes
// to standard output. The environment sets the scene, in seconds: see `scene`. This file is compiled without
// ThreadSanitizer, and hands over between the threads by bare system calls, so that it hides no race of the sketch's.
#include <Arduino.h>
#include <FspTimer.h>
#include <Wire.h>
#include <esp_timer.h>
#include <hardware/adc.h>
#include <linux/futex.h>
#include <math.h>
#include <pico/time.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>

namespace {

double scene(const char* name, double otherwise = 1e9) { return getenv(name) ? atof(getenv(name)) : otherwise; }
const double HUM = scene("HUM", 0);  // in 12-bit counts, at 60 Hz
const double STALL_AT = scene("STALL_AT"), STALL_UNTIL = scene("STALL_UNTIL");  // the port is open, and nobody reads
const double REOPEN_AT = scene("REOPEN_AT");  // it is closed for the two seconds before
const double TYPE_AT = scene("TYPE_AT"), ASK_AT = scene("ASK_AT");  // a stray byte comes, and a request for the header
const double HOLD_AT = scene("HOLD_AT");  // the timer is held up for 50 ms, as by a write to flash
const bool USB_IS_PLUGGED = scene("USB_IS_PLUGGED", 1);
const int LED_PIN = scene("LED_PIN", -1), INPUT_PIN = scene("INPUT_PIN", A0);
constexpr int OTHER_PINS_COUNTS = 1284;

float light[120000];
size_t lightMs;
std::atomic<uint64_t> nowUs;
int levels[256];

double seconds() { return nowUs / 1e6; }

[[noreturn]] void end(const char* fault = "") {
  fputs(fault, stderr);
  fflush(stdout);
  _exit(*fault != 0);
}

int countsOn(int pin) {
  if (pin != INPUT_PIN) return OTHER_PINS_COUNTS;
  const bool isLit = LED_PIN < 0 || levels[LED_PIN] == LOW;
  return 400 + HUM * sin(2 * M_PI * 60 * seconds()) + (isLit ? light[nowUs / 1000] : 0);
}

// The timer.

pthread_mutex_t interruptLock = PTHREAD_MUTEX_INITIALIZER;
void (*onTick)();
uint64_t tickUs, nextTickUs = -1;
std::atomic<int> ticksDue, ticksBegun, ticksDone, timerThread;
thread_local bool isTimer;

void waitWhile(std::atomic<int>& counter, int value) {
  while (counter == value) syscall(SYS_futex, &counter, FUTEX_WAIT_PRIVATE, value, nullptr);
}

void countUp(std::atomic<int>& counter) {
  ++counter;
  syscall(SYS_futex, &counter, FUTEX_WAKE_PRIVATE, 1);
}

void* runTimer(void*) {
  timerThread = gettid();
  for (isTimer = true;; countUp(ticksDone)) {
    waitWhile(ticksDue, ticksDone);
    countUp(ticksBegun);
    noInterrupts();
    onTick();
    interrupts();
  }
}

__attribute__((unused)) void startTimer(void (*callback)(), uint64_t periodUs) {
  onTick = callback;
  tickUs = periodUs;
  nextTickUs = nowUs + periodUs;
  static pthread_t thread;
  if (!thread) pthread_create(&thread, nullptr, runTimer, nullptr);
}

__attribute__((unused)) bool stopTimer() {
  nextTickUs = -1;
  return true;
}

// Until it is done, or waits for a lock.
void letTimerRun() {
  waitWhile(ticksBegun, ticksDue - 1);
  char path[64];
  snprintf(path, sizeof path, "/proc/self/task/%d/stat", int(timerThread));
  for (char state = 'R'; state != 'S'; usleep(10)) {
    FILE* file = fopen(path, "r");
    if (fscanf(file, "%*s %*s %c", &state) != 1) end("The timer has gone.");
    fclose(file);
  }
}

// An interrupt stops the caller until it is over. A task on another core doesn't.
void pass(uint64_t us, bool isInterrupted = true) {
  if (isTimer) return;
  const uint64_t untilUs = nowUs + us;
  if (untilUs / 1000 >= lightMs) end();
  for (;;) {
    for (int done; isInterrupted && (done = ticksDone) != ticksDue;) waitWhile(ticksDone, done);
    const bool isHeld = nextTickUs / 1e6 > HOLD_AT && nextTickUs / 1e6 < HOLD_AT + 0.05;
    const uint64_t atUs = isHeld ? uint64_t((HOLD_AT + 0.05) * 1e6) : nextTickUs;
    if (atUs > untilUs) break;
    if (atUs > nowUs) nowUs = atUs;
    nextTickUs += tickUs;
    countUp(ticksDue);
    if (!isInterrupted) letTimerRun();
  }
  nowUs = untilUs;
}

// The port.

constexpr int USB_BUFFER = 256;
char unsent[USB_BUFFER];
int unsentCount;
int bytesTaken;

bool isOpen() { return USB_IS_PLUGGED && !(seconds() > REOPEN_AT - 2 && seconds() < REOPEN_AT); }

void drain() {
  if (!isOpen() || (seconds() > STALL_AT && seconds() < STALL_UNTIL)) return;
  fwrite(unsent, 1, unsentCount, stdout);
  unsentCount = 0;
}

}  // namespace

// The clock starts shortly before it wraps.
unsigned long micros() {
  pass(1);
  return uint32_t(nowUs - 5000000);
}
unsigned long millis() { return nowUs / 1000; }
void delay(unsigned long ms) { pass(1000 * ms); }
void delayMicroseconds(unsigned int us) { pass(us); }
void yield() { pass(20); }

#ifdef ARDUINO_ARCH_ESP32
void noInterrupts() {}  // they keep no task from running
void interrupts() {}
#else
void noInterrupts() { pthread_mutex_lock(&interruptLock); }
void interrupts() { pthread_mutex_unlock(&interruptLock); }
#endif

void pinMode(uint8_t pin, PinMode) {
#ifdef ARDUINO_ARCH_ESP32
  pin %= SOC_GPIO_PIN_COUNT;
#ifdef CONFIG_IDF_TARGET_ESP32
  if (pin >= 6 && pin <= 11) end("That pin is a line of the flash.");
#endif
#endif
  if (pin == SDA || pin == SCL) end("That pin was taken from I2C.");
}
void digitalWrite(uint8_t pin, PinStatus level) { levels[pin] = level; }
void tone(uint8_t pin, unsigned int, unsigned long) {
  pinMode(pin, OUTPUT);
  fprintf(stderr, "beep on %d\n", pin);
}

Uart Serial0;
Usb SerialUSB;

size_t Stream::println(const char* text) {
  while (*text) print(*text++);
  return print('\r') + print('\n');
}
int Stream::available() { return (seconds() > TYPE_AT) + (seconds() > ASK_AT) - bytesTaken; }
int Stream::peek() { return !available() ? -1 : seconds() > TYPE_AT && !bytesTaken ? 'x' : 5; }
int Stream::read() {
#if defined(ARDUINO_ARCH_RENESAS_UNO) && !defined(NO_USB)
  static int inVain;  // without DTR it takes nothing, though available() still counts it
  if (!isOpen() && ++inVain > 1000000) end("It reads for ever.");
  if (!isOpen()) return -1;
#endif
  const int byte = peek();
  bytesTaken += byte >= 0;
  return byte;
}

#ifdef ARDUINO_ARCH_ESP32
int Uart::availableForWrite() { return 128; }
#else
int Uart::availableForWrite() { return 0; }  // the Uno R4's never says
#endif
size_t Uart::print(char c) { return (this == static_cast<Stream*>(&Serial) || !USB_IS_PLUGGED) && putchar(c); }

Usb::operator bool() {
#ifdef ARDUINO_ARCH_ESP32
  if (fmod(seconds(), 2.3) > 2.25) return false;  // now and then, on a sound link
#endif
#ifdef ARDUINO_ARCH_RENESAS_UNO
  static bool wasOpen;
  if (isOpen() && !wasOpen) delay(10);
  wasOpen = wasOpen || isOpen();
#endif
  return isOpen();
}

int Usb::availableForWrite() {
  drain();
  return USB_BUFFER - unsentCount;
}

// With a full buffer, an Uno R4 waits for ever. The others wait for a moment, and then drop bytes.
size_t Usb::print(char c) {
  if (!isOpen()) return 0;
#ifdef ARDUINO_ARCH_RENESAS_UNO
  while (!availableForWrite()) delay(1);
#endif
  if (!availableForWrite()) return 0;
  unsent[unsentCount++] = c;
  drain();
  return 1;
}

#if defined(ARDUINO_ARCH_ESP32)

static int adcBits = 12;
static esp_timer_create_args_t timerSettings;

// The second ADC's channels are numbered after the first's.
extern "C" int8_t digitalPinToAnalogChannel(uint8_t pin) {
#ifdef CONFIG_IDF_TARGET_ESP32
  const int pins[] = {36, 37, 38, 39, 32, 33, 34, 35, -1, -1, 4, 0, 2, 15, 13, 12, 14, 27, 25, 26};
#else
  const int pins[] = {0, 1, 2, 3, 4, 5};
#endif
  for (const int& each : pins) {
    if (each == pin) return &each - pins;
  }
  return -1;
}

// As in core 3, where the second of two readers gets a 0.
extern "C" uint16_t __analogRead(uint8_t pin) {
  static std::atomic<bool> isBusy;
  if (isBusy.exchange(true)) return 0;
  pass(20, false);
  isBusy = false;
  return countsOn(pin) << 4 >> (16 - adcBits);
}
extern "C" uint32_t __analogReadMilliVolts(uint8_t pin) { return __analogRead(pin); }
extern "C" void __analogReadResolution(uint8_t bits) { adcBits = bits; }
extern "C" uint16_t analogRead(uint8_t) __attribute__((weak, alias("__analogRead")));
extern "C" void analogReadResolution(uint8_t) __attribute__((weak, alias("__analogReadResolution")));

esp_err_t esp_timer_create(const esp_timer_create_args_t* settings, esp_timer_handle_t* timer) {
  timerSettings = *settings;
  *timer = reinterpret_cast<esp_timer_handle_t>(&timerSettings);
  return ESP_OK;
}
esp_err_t esp_timer_stop(esp_timer_handle_t) { return !stopTimer(); }
esp_err_t esp_timer_start_periodic(esp_timer_handle_t, uint64_t periodUs) {
  startTimer([] { timerSettings.callback(timerSettings.arg); }, periodUs);
  return ESP_OK;
}

#else

static int adcBits = 10;
void analogReadResolution(int bits) { adcBits = bits; }

#endif
#if defined(ARDUINO_ARCH_RP2040)

static adc_hw_t adcRegisters;
adc_hw_t* const adc_hw = &adcRegisters;
static unsigned adcInput;
static uint16_t adcResult;  // one for all inputs
static bool (*timerCallback)(repeating_timer_t*);

void adc_select_input(unsigned input) { adcInput = input; }
unsigned adc_get_selected_input() { return adcInput; }
uint16_t adc_read() {
  adcResult = countsOn(A0 + adcInput);
  pass(20);
  return adcResult;
}

// It remembers which input it chose, and gives 0 to an interrupt that comes while it is at work.
int analogRead(uint8_t pin) {
  static bool isBusy;
  static uint8_t chosen;
  if (isBusy || pin < A0) return 0;
  isBusy = true;
  adc_hw->cs = ADC_CS_READY_BITS;
  if (chosen != pin) adc_select_input(pin - A0);
  chosen = pin;
  const int counts = adc_read();
  isBusy = false;
  return counts << 4 >> (16 - adcBits);
}

bool cancel_repeating_timer(repeating_timer_t*) { return stopTimer(); }
bool add_repeating_timer_us(int64_t us, bool (*callback)(repeating_timer_t*), void*, repeating_timer_t*) {
  timerCallback = callback;
  startTimer([] { timerCallback(nullptr); }, us < 0 ? -us : us + 20);  // above 0, it counts from each call's end
  return true;
}

#elif defined(ARDUINO_ARCH_RENESAS_UNO)

static AdcRegisters adcRegisters;
AdcRegisters* const R_ADC0 = &adcRegisters;
static const int CHANNELS[] = {9, 0, 1, 2, 21, 22};
static void (*timerCallback)(timer_callback_args_t*);
static float timerHertz;

using Start = decltype(adcRegisters.ADCSR_b.ADST);
Start::operator bool() { return false; }
void Start::operator=(int) {
  for (int index = 0; index < 6; ++index) {
    const int channel = CHANNELS[index];
    if (R_ADC0->ADANSA[channel / 16] >> channel % 16 & 1) R_ADC0->ADDR[channel] = 4 * countsOn(A0 + index);
  }
}

// An interrupt can come between choosing the channel and the scan. Reading a result clears it.
int analogRead(uint8_t pin) {
  const int channel = CHANNELS[pin - A0];
  R_ADC0->ADANSA[channel / 16] |= 1 << channel % 16;
  pass(10);
  R_ADC0->ADCSR_b.ADST = 1;
  pass(10);
  const int counts = R_ADC0->ADDR[channel];
  R_ADC0->ADDR[channel] = 0;
  return counts << 2 >> (16 - adcBits);
}

int8_t FspTimer::get_available_timer(uint8_t&, bool) { return 4; }
bool FspTimer::begin(timer_mode_t, uint8_t, uint8_t, float hertz, float, void (*callback)(timer_callback_args_t*), void*) {
  timerCallback = callback;
  timerHertz = hertz;
  return true;
}
bool FspTimer::stop() { return stopTimer(); }
bool FspTimer::start() {
  if (hasInterrupt && isOpen) startTimer([] { timerCallback(nullptr); }, lround(1e6 / timerHertz));
  return isOpen;
}

#endif

// The bus, with just enough of a MAX30102: 25 samples a second, of 40 times the light.

TwoWire Wire;
static bool isBusBegun;
static int busPins[] = {SDA, SCL};
static int where, written, asked, samplesRead, bytesOfSample;
static double startedS = 1e9;

#if defined(ARDUINO_ARCH_ESP32)
bool TwoWire::setPins(int sda, int scl) {
  if (isBusBegun) return false;
  busPins[0] = sda;
  busPins[1] = scl;
  return true;
}
#elif defined(ARDUINO_ARCH_RP2040)
static bool setBusPin(int wire, int pin) {
  if (isBusBegun || pin % 4 != wire) end("Wire panics.");
  busPins[wire] = pin;
  return true;
}
bool TwoWire::setSDA(uint8_t pin) { return setBusPin(0, pin); }
bool TwoWire::setSCL(uint8_t pin) { return setBusPin(1, pin); }
#endif

void TwoWire::begin() { isBusBegun = true; }
void TwoWire::beginTransmission(uint8_t) { written = 0; }
size_t TwoWire::write(uint8_t value) {
  if (written++ == 0) where = value;
  else if (where == 9 && value == 3) startedS = seconds(), samplesRead = 0;
  return 1;
}
uint8_t TwoWire::endTransmission() {
  constexpr uint8_t NO_ANSWER = 2;
  pass(100);
  return busPins[0] == scene("SDA_PIN", SDA) && busPins[1] == scene("SCL_PIN", SCL) ? 0 : NO_ANSWER;
}
size_t TwoWire::requestFrom(uint8_t, size_t count) { return asked = count; }
int TwoWire::available() { return asked; }
int TwoWire::read() {
  --asked;
  if (where == 7) {
    const int counts = 40 * light[int(1000 * startedS) + 40 * samplesRead];
    const int byte = counts >> 8 * (2 - bytesOfSample % 3) & 0xFF;
    bytesOfSample = (bytesOfSample + 1) % 6;
    samplesRead += !bytesOfSample;
    return byte;
  }
  switch (where++) {
    case 4: return int(fmax(0, 25 * (seconds() - startedS))) % 32;
    case 6: return samplesRead % 32;
    case 0xFF: return 0x15;
    default: return 0;
  }
}

int main() {
  while (scanf("%f", &light[lightMs]) == 1) ++lightMs;
  setup();
  for (;;) loop();
}
