// The board's latest word, as capture/board_state.py keeps it.
import { DEFAULT_MODEL } from "pulsegen/sensors/catalogue.py";
import { BANNER } from "pulsegen/capture/header.py";
import { BRIDGED_US } from "pulsegen/capture/lines.py";
import { EXPECTED, PULSE, SENSORS } from "settings";
import { isBreak } from "./lines.js";

export class Board {
  header = null;
  signal = "";
  bpm = 0;
  sensorState = ""; // since the last sample
  isPaused = false;
  isInHeader = false;
  #hasChannels = false;

  get sensor() {
    const model = this.header ? (this.header.sensor ?? DEFAULT_MODEL) : EXPECTED.model;
    const fitting = SENSORS.filter((sensor) => sensor.has_channels === this.#hasChannels);
    return fitting.find((sensor) => sensor.model === model) ?? fitting.at(-1);
  }

  // As the header states it, or else 0.
  get periodUs() {
    return Number(this.header?.period_us) || 0;
  }

  get pulseSign() {
    const usual = this.sensor.model === EXPECTED.model ? EXPECTED.pulse : this.sensor.pulse;
    return (this.header?.pulse ?? usual) === "up" ? 1 : -1;
  }

  add(meaning) {
    if (meaning.kind === "sample") this.#addSample(meaning);
    if (meaning.kind === "beat") this.#setRate(meaning.bpm);
    if (meaning.kind === "signal") this.#setSignal(meaning.signal);
    if (meaning.kind === "sensor") this.sensorState = meaning.state;
    if (meaning.kind === "comment" && this.isInHeader) Object.assign(this.header, meaning.settings);
    if (isBreak(meaning) || meaning.kind === "sensor") {
      this.isInHeader = meaning.kind === "start";
      this.isPaused = meaning.kind === "pause";
      this.#setSignal("");
    }
    // The original sketch has a header of its own, and no detector.
    if (meaning.kind === "start") this.header = meaning.line.startsWith(BANNER) ? {} : { beats: "off" };
    // The detector rides out a shorter loss.
    if (meaning.kind === "lost" && (meaning.samples + 1) * this.periodUs > BRIDGED_US) this.#setSignal("");
  }

  #addSample(sample) {
    this.#hasChannels = sample.hasChannels;
    this.isInHeader = false;
    this.isPaused = false;
    this.sensorState = "";
    if (sample.bpm !== null) this.#setRate(sample.bpm);
  }

  // A board tells its signal only when that changes, so a listener who joins late learns it from a rate.
  #setRate(bpm) {
    this.bpm = bpm;
    if (bpm) this.signal = PULSE;
  }

  #setSignal(signal) {
    this.signal = signal;
    if (signal !== PULSE) this.bpm = 0;
  }
}
