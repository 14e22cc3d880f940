"""What the name of a column says about it."""

import re

from pulsegen.errors import PulsegenError
from pulsegen.messages import Message, Named

UNIT_WORDS = {
    "ns": {"ns", "nsec", "nanos", "nanoseconds"},
    "us": {"us", "µs", "μs", "usec", "micros", "microsec", "microseconds"},
    "ms": {"ms", "msec", "millis", "millisec", "milliseconds"},
    "s": {"s", "sec", "secs", "second", "seconds"},
    "min": {"min", "minutes"},
    "h": {"hours"},
    "d": {"days"},
}
_TIME_WORDS = {"t", "ts", "time", "timer", "timestamp", "datetime", "elapsed", "zeit", "temps", "tiempo", "tempo"}
# Other things that rise evenly.
_RISING_WORDS = {"battery", "bat", "charge", "distance", "progress", "temp", "temperature"}
_RISING_WORDS |= {"count", "counter", "frame", "id", "idx", "index", "n", "no", "nr", "row", "sample", "seq", "unnamed"}
_PULSE_WORDS = {"ppg", "pleth", "bvp", "pulse", "ir", "infrared", "green", "red", "counts", "raw", "value", "signal"}
_PULSE_WORDS |= {"plethysmogram", "photoplethysmogram", "heartbeat", "puls", "pulso", "pouls"}
# Signals that have rhythms of their own, and what each is called in a sentence.
_OTHER_RHYTHMS = {
    "an EEG": {"eeg"},
    "an EMG": {"emg", "semg"},
    "an EOG": {"eog"},
    "breathing": {"resp", "rsp", "respiration", "respiratory", "breath", "breathing", "airflow"},
}
# Other signals that beat or sway in time with the heart, or with a walk.
_OTHER_WORDS = {"ecg", "ekg", "abp", "art", "cvp", "bpm", "ibi", "spo"}
_OTHER_WORDS = _OTHER_WORDS.union(*_OTHER_RHYTHMS.values())
_OTHER_WORDS |= {"filtered", "refiltered"}  # pulsegen's own exports hold the raw signal too
_MOTION_WORDS = re.compile(r"(acc|accel\w*|gyr|gyro\w*|rotation|magnet\w*|imu)[xyz]?|(mag|gravity)[xyz]|dps")
_PERHAPS_MOTION = re.compile(r"mag|gravity|[agm][xyz]")  # "my" is a word too, and Gravity a brand of pulse sensor
_AXES = {"x", "y", "z"}
_MOTION_UNITS = re.compile(r"[(\[] ?m?g ?[)\]]|_mg$|m/s(\^?2|²|/s)|(deg|°|rad) ?/ ?s", re.IGNORECASE)
_MARKER_WORDS = {"marker", "markers", "trigger", "trig", "ttl", "sync", "event", "events", "stim", "stimulus"}
_PART_WORDS = {"activity", "condition", "label", "mark", "phase", "stage", "task"}
_RATE_WORDS = {"bpm", "hr", "heartrate", "rate"}
_INTERVAL_WORDS = {"ibi", "rr", "rri", "nn", "ppi", "interval", "intervals"}


def words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower()))


def time_unit(name: str) -> str | None:
    return next((unit for unit, spellings in UNIT_WORDS.items() if spellings & words(name)), None)


def is_time(name: str) -> bool:
    return bool(words(name) & _TIME_WORDS)


def might_be_time(name: str) -> bool:
    """A name that we don't know may mean that in any language."""
    return is_time(name) or not (_stems(name) & _RISING_WORDS or promise(name))


def _stems(name: str) -> set[str]:
    return {word.rstrip("0123456789") for word in words(name)}


def promise(name: str) -> int:
    """1 for a name that suggests a pulse, -1 for one that suggests something else, and otherwise 0."""
    return -1 if _stems(name) & _OTHER_WORDS else 1 if _stems(name) & _PULSE_WORDS else 0


def names_a_pulse(name: str) -> bool:
    return bool(_stems(name) & _PULSE_WORDS - {"counts", "raw", "value", "signal"})


def names_an_ecg(name: str) -> bool:
    return bool(_stems(name) & {"ecg", "ekg"})


def names_a_signal(word: str) -> bool:
    return (
        names_a_pulse(word)
        or bool(_stems(word) & {*_OTHER_WORDS, "eda", "gsr"} - {"bpm", "filtered"})
        or is_motion(word)
    )


def is_sure_pulse(name: str) -> bool:
    """It names no other signal beside."""
    return names_a_pulse(name) and not _stems(name) & _OTHER_WORDS - {"filtered", "spo"}


def other_rhythm(name: str) -> str | None:
    return next((called for called, spellings in _OTHER_RHYTHMS.items() if spellings & _stems(name)), None)


def has_axis(name: str) -> bool:
    return any(word in _AXES or (_MOTION_WORDS.fullmatch(word) and word[-1] in _AXES) for word in _stems(name))


def is_motion(name: str) -> bool:
    is_plain = bool(_MOTION_UNITS.search(name)) or any(map(_MOTION_WORDS.fullmatch, _stems(name)))
    return is_plain or (might_be_motion(name) and has_axis(name))


def might_be_motion(name: str) -> bool:
    return any(map(_PERHAPS_MOTION.fullmatch, _stems(name)))


def is_marker(name: str) -> bool:
    return bool(_stems(name) & _MARKER_WORDS)


def is_event(name: str) -> bool:
    return bool(_stems(name) & (_MARKER_WORDS - {"sync"} | _PART_WORDS))


def is_heart_rate(name: str) -> bool:
    return bool(_stems(name) & _RATE_WORDS)


def is_interval(name: str) -> bool:
    return bool(_stems(name) & _INTERVAL_WORDS)


def find_named(wanted: str, names: list[str], option: str) -> int:
    """The index of the one that an option's value means: by its name, its number from 1, or some words of its name."""
    exact = [index for index, name in enumerate(names) if name == wanted]
    any_case = [index for index, name in enumerate(names) if name.lower() == wanted.lower()]
    numbered = [int(wanted) - 1] if re.fullmatch(r"[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(names) else []
    in_part = [index for index, name in enumerate(names) if words(wanted) <= words(name) != set()]
    for found in (exact, any_case, numbered, in_part):
        if len(found) == 1:
            return found[0]
    listing = ", ".join(f"{n} ({name[:30]})" if name else str(n) for n, name in enumerate(names[:12], 1))
    thing = "sheet" if option == "sheet" else "column"
    raise PulsegenError(Message(Named(option, wanted), f" names no single {thing}. It has: {listing}."))
