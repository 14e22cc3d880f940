// Scrolls the pulse across a 128 by 64 OLED, under the heart rate. It needs the library Adafruit SSD1306.
// Connect the sensor's output to A0, its supply to 5 V (3.3 V on a 3.3 V board) and its ground to GND.
// Connect the display's VCC and GND likewise, and its SDA and SCL to the board's.
#include <Adafruit_SSD1306.h>
#include <PulseMonitor.h>

const int WIDTH_PX = 128;
const int HEIGHT_PX = 64;
const int BAND_PX = 8;  // each byte of the picture is a column of so many pixels
const int TEXT_PX = 16;

// The picture takes half of an Uno's RAM, so this monitor has a short queue.
pulsegen::Monitor<8> pulse;  // on A0. Or write pulse(A2), pulse(A1, pulsegen::KY039), or pulse(Wire) for a MAX30102
Adafruit_SSD1306 display(WIDTH_PX, HEIGHT_PX, &Wire);

// The picture itself remembers the wave: it moves one pixel to the left, and the new sample goes at its right edge.
void drawSample(uint32_t, int32_t, int32_t wave) {
  static int lastY = HEIGHT_PX - 1;
  for (int band = TEXT_PX / BAND_PX; band < HEIGHT_PX / BAND_PX; ++band) {
    uint8_t* columns = display.getBuffer() + band * WIDTH_PX;
    memmove(columns, columns + 1, WIDTH_PX - 1);
    columns[WIDTH_PX - 1] = 0;
  }
  const int y = map(wave, -pulse.waveRange(), pulse.waveRange(), HEIGHT_PX - 1, TEXT_PX);
  display.drawLine(WIDTH_PX - 2, lastY, WIDTH_PX - 1, y, SSD1306_WHITE);
  lastY = y;
}

void setup() {
  while (!display.begin(SSD1306_SWITCHCAPVCC, 0x3C)) delay(1000);  // there is too little RAM
  display.clearDisplay();
  display.setTextSize(2);
  display.setTextColor(SSD1306_WHITE);
  pulse.onSample(drawSample);
  pulse.begin();
}

void loop() {
  if (!pulse.update()) return;
  display.fillRect(0, 0, WIDTH_PX, TEXT_PX, SSD1306_BLACK);
  display.setCursor(0, 0);
  if (pulse.bpm()) {
    display.print(pulse.bpm());
  } else {
    display.print(F("--"));
  }
  display.display();
}
