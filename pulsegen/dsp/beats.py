"""A bit-exact model of the firmware's beat detector.

Mirrors templates/beat_detector.h.j2 name for name. The comments there and docs/beats.md give the reasons.
"""

from collections import deque
from collections.abc import Iterable
from enum import StrEnum
from typing import Literal, NamedTuple

from pulsegen.dsp.beat_slope import Slope
from pulsegen.dsp.beat_tuning import tune

Polarity = Literal["down", "up"]

DARK_BELOW = 16
SATURATED_FROM = 1000  # a saturated phototransistor stops just short of the ADC's 1023
FLICKER = 8  # heights must clear the flicker of the ADC's last bit
RATE_INTERVALS = 5
_FAILED = -8


class Signal(StrEnum):
    NO_PULSE = "no pulse"
    PULSE = "pulse"
    TOO_DARK = "too dark"
    SATURATED = "ADC saturated"


class Beat(NamedTuple):
    time_us: int
    interval_ms: int  # 0 when the beat before it was not seen
    bpm: int  # 0 until an interval is known


def _sixty_fourths(part: int, whole: int) -> int:
    if part < 0:
        return -(-64 * part // whole) if -part < 2 * whole else -127
    return 64 * part // whole if part < 2 * whole else 127


def _three_quarters(value: int) -> int:
    return value - (value >> 2)


def _is_clear(top: int, noise: int, lenient: bool) -> bool:
    return top > noise + (noise >> 3 if lenient else noise >> 1)


class BeatDetector:
    """Feed it every sample. `signal` is None until the detector has an opinion."""

    def __init__(self, period_us: int, pulse: Polarity = "down") -> None:
        self._tuning = tuning = tune(period_us)
        self._sign = -1 if pulse == "down" else 1
        self.signal: Signal | None = None
        self._doubt = self._sum = self._summed = 0
        self._slope: Slope | None = None
        self._recent = deque([0] * (tuning.hold + tuning.lead + 2), maxlen=tuning.hold + tuning.lead + 2)

        self._peak = self._peak_age = self._peak_phase = self._peak_swell = 0
        self._peak_dipped = self._peak_crowded = False

        self._height = self._earlier_height = self._phase = self._swell = self._interval = 0
        self._crowded = self._knocked = self._reported = False
        self._since = self._since_strong = self._since_good = 255

        self._shape = [0] * tuning.shape_length
        self._known = self._traced = self._compared = self._mismatch = 0
        self._fell = False

        self._usual_height = self._muted = self._trust = 0
        self._usual_steps4 = 4 * tuning.second
        self._locked = False
        self._intervals: deque[int] = deque(maxlen=RATE_INTERVALS)

    def step(self, time_us: int, sample: int, saturated: bool | None = None) -> Beat | None:
        """The beat that this sample confirms, if any. `saturated` defaults to what the sample shows."""
        tuning = self._tuning
        level = 4 * sample
        if tuning.decimation > 1:
            self._sum += sample
            self._summed += 1
            if self._summed < tuning.decimation:
                return None
            level = self._sum * tuning.level_gain >> 8
            self._sum = self._summed = 0
        level *= self._sign
        front = self._slope
        if front is None:
            front = self._slope = Slope(level)

        if self._muted:
            self._muted -= 1
        slope = front.step(level, 4 * self._usual_height if self._locked else 0)
        if slope is None:
            if not self._muted:
                self._usual_height += self._usual_height >> 1
            self._muted, self._knocked, self._peak, slope = tuning.mute, True, 0, 0
        recent = self._recent
        recent.append(slope)
        if self._since < 255:
            self._since += 1
        if self._since_strong < 255:
            self._since_strong += 1
        if self._since_good < 255:
            self._since_good += 1

        if self._traced < tuning.shape_length and self._height and not self._knocked:
            self._trace(recent[0], recent[1])
        if slope < 0:
            self._peak_dipped = True
        top = recent[-2]
        if top > slope and top >= recent[-3] and top > _three_quarters(front.noise) and not self._muted:
            self._offer(top, top - recent[-3], top - slope, front.noise)

        beat = None
        if self._peak:
            self._peak_swell = max(self._peak_swell, front.swell)
            self._peak_age += 1
            if self._peak_age == tuning.hold:
                beat = self._decide(time_us, front.noise)
        if self._height and (self._since_good if self._locked else self._since) > tuning.timeout:
            self._give_up()
        self._update_signal(sample, saturated)
        return beat

    def _expected_steps(self) -> int:
        usual = self._usual_steps4 >> 2
        return usual if self._locked else max(usual, self._tuning.second)

    def _is_early(self, steps: int) -> bool:
        return steps < max(self._tuning.dicrotic, 3 * self._expected_steps() >> 3)

    def _is_ripe(self, steps: int) -> bool:
        expected = self._expected_steps()
        return steps >= expected - (expected >> 3)

    def _is_late(self, steps: int) -> bool:
        expected = self._expected_steps()
        return steps > expected + (expected >> 2)

    def _is_overdue(self, steps: int) -> bool:
        return steps > self._tuning.overdue and self._is_late(steps)

    def _is_strong(self, height: int) -> bool:
        return height > (self._usual_height >> 1) + (self._usual_height >> 3)

    def _offer(self, top: int, rise: int, fall: int, noise: int) -> None:
        if self._peak:
            rival = self._peak_dipped and top > _three_quarters(self._peak)
            if top <= self._peak:
                self._peak_crowded |= rival
                return
            self._peak_crowded = rival and self._peak > _three_quarters(top)
        elif self._is_strong(top) or self._is_likely(top, noise):
            self._peak_crowded = False
        else:
            return
        self._peak, self._peak_age, self._peak_dipped = top, 0, False
        self._peak_phase = _sixty_fourths(rise, rise + fall)
        self._peak_swell = -(2**31)

    def _is_likely(self, top: int, noise: int) -> bool:
        steps, expected = self._since - 1, self._expected_steps()
        due = steps >= expected - (expected >> 2)
        on_time = self._locked and due and not self._is_late(steps)
        if not _is_clear(top, noise, on_time) or (not due and self._is_early(steps)):
            return False
        if not self._is_ripe(steps):
            return top > self._usual_height >> 1
        return self._is_overdue(steps) or top > self._usual_height >> 2

    def _trace(self, older: int, newer: int) -> None:
        value = _sixty_fourths(older + ((newer - older) * self._phase >> 6), self._height)
        self._fell |= value < -12
        if self._traced < self._known:
            change = value - self._shape[self._traced]
            self._mismatch += abs(change)
            self._compared += 1
            if self._locked:
                value = self._shape[self._traced] + (change + 2 >> 2)
        self._shape[self._traced] = value
        self._traced += 1

    def _decide(self, time_us: int, noise: int) -> Beat | None:
        tuning, height = self._tuning, self._peak
        self._peak = 0
        steps = self._since - tuning.hold
        if (
            self._is_early(steps)
            and not (self._locked and self._is_ripe(steps))
            and self._peak_swell < self._swell >> 1
        ):
            return None
        interval = 64 * steps + self._peak_phase - self._phase
        crowded = self._peak_crowded or interval < tuning.shortest
        matched = False
        if self._height and not self._knocked:
            if self._compared:
                matched = self._judge(height, interval, crowded, noise)
            self._interval = interval
            self._known = max(self._known, self._traced) if self._locked else self._traced
        self._learn(height, steps)

        beat = None
        if matched and self._locked:
            convincing = _is_clear(height, noise, True) or self._mismatch < 8 * self._compared
            if convincing and height > self._height >> 1:
                self._since_good = tuning.hold
            beat = self._report(time_us, interval)
        self._reported = beat is not None
        if self._height or not self._trust:
            self._earlier_height = self._height or height
        self._height = height
        self._phase, self._swell, self._crowded = self._peak_phase, self._peak_swell, crowded
        self._since = tuning.hold
        self._traced = self._compared = self._mismatch = 0
        self._fell = self._knocked = False
        return beat

    def _judge(self, height: int, interval: int, crowded: bool, noise: int) -> bool:
        tuning, locked = self._tuning, self._locked
        mismatch = self._mismatch // self._compared
        regular = abs(interval - self._interval) <= self._interval >> 3
        margin = 8 + 4 * regular + 8 * locked - mismatch
        if _is_clear(self._height, noise, locked):
            margin += min(8, _sixty_fourths(3 * noise >> 3, self._height))
        heights = (height, self._height, self._earlier_height)
        plausible = self._fell and (max(heights) >> (1 if interval > 64 * tuning.second else 2)) + FLICKER < min(
            heights
        )
        if crowded or self._crowded or not (locked or plausible):
            margin = _FAILED

        if margin > 0:
            span = interval + self._interval if regular and not self._trust and mismatch < 8 else interval
            self._trust = min(tuning.most_trust, self._trust + ((span >> 6) * min(margin, 4) >> 2))
            if not locked and self._trust >= tuning.lock:
                self._locked, self._since_good = True, tuning.hold
            return True
        cost = tuning.mismatch_cost * min(-margin, 8) >> 3
        self._trust = max(0, self._trust - cost) if locked else 0
        self._locked = self._trust > 0
        return False

    def _learn(self, height: int, steps: int) -> None:
        overdue, locked = self._is_overdue(steps), self._locked
        if locked or self._is_strong(height):
            apart = self._since_strong - self._tuning.hold
            if apart < self._tuning.timeout:
                self._usual_steps4 = self._usual_steps4 + apart - (self._usual_steps4 >> 2) if locked else 4 * apart
            self._since_strong = self._tuning.hold
        change = height - self._usual_height
        if change < 0 and not overdue:
            change >>= 1
        if locked:
            change >>= 1
        self._usual_height += change

    def _report(self, time_us: int, interval: int) -> Beat:
        tuning, intervals = self._tuning, self._intervals
        interval_ms = interval * tuning.phase_ms + 32768 >> 16 if self._reported else 0
        if interval_ms:
            intervals.append(interval_ms)
        kept = sorted(intervals)[1:-1] if len(intervals) > 2 else intervals
        mean = sum(kept) // len(kept) if kept else 0
        bpm = (60000 + (mean >> 1)) // mean if mean else 0
        return Beat(time_us - tuning.age_us + self._peak_phase * tuning.phase_us, interval_ms, bpm)

    def _give_up(self) -> None:
        if self._locked:
            self._trust = min(self._trust, self._tuning.lock - self._tuning.hold)
        else:
            self._trust = self._known = 0
        self._locked = False
        self._height = self._usual_height = self._interval = 0

    def _update_signal(self, sample: int, saturated: bool | None) -> None:
        if self._locked:
            seen = Signal.PULSE
        elif sample >= SATURATED_FROM if saturated is None else saturated:
            seen = Signal.SATURATED
        else:
            seen = Signal.TOO_DARK if sample < DARK_BELOW else Signal.NO_PULSE
        if seen is not self.signal:
            self._doubt += 1
            if self._doubt < self._tuning.debounce and Signal.PULSE not in (seen, self.signal):
                return
            if not self._locked:
                self._intervals.clear()
            self.signal = seen
        self._doubt = 0


def detect_beats(samples: Iterable[int], fs: float, pulse: Polarity = "down") -> list[Beat]:
    """The beats in evenly spaced samples, timed from the first."""
    period_us = round(1e6 / fs)
    detector = BeatDetector(period_us, pulse)
    beats = (detector.step(n * period_us, int(sample)) for n, sample in enumerate(samples))
    return [beat for beat in beats if beat]
