"""Finds the weights by gradient descent, on the arithmetic of network.py in floats."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from pulsegen.dsp.detector import side_by_side
from pulsegen.dsp.detector.clues import CLUES, MOST
from pulsegen.dsp.detector.network import BIAS, SHARE_SHIFT, WEIGHT_SHIFT
from pulsegen.dsp.detector.side_by_side import Array, Usual
from training.clips import PEAKS, Clips, Field
from training.practice import Practice

UNITS = 24  # numbers that the judge remembers. Flash and the time awake set the limit
Weights = dict[str, Array]
State = tuple[Array, Usual]  # the memory and the usual beat, for each clip

_BATCH = 128
# Half the clips begin where another ended. A judge that only ever starts afresh may drift in a long recording.
_GOES_ON = np.arange(_BATCH) % 2 == 0
_UNFAIR_PEAKS = 3  # at the start of those, before the change can show
_LOST_BY_A_SHIFT = 0.5  # on average, since it rounds down
_LEARNING_RATE = 0.01
_WARM_UP_STEPS = 200
_ADAMS_STEP = 0.2  # the size of Muon's steps, so that the learning rate means what it does for Adam
_WEIGHT_DECAY = 0.01
_STEEPEST = 0.5  # a steeper gradient is cut down, so that one odd batch can't undo the rest
_WEIGHT_ONE = 1 << WEIGHT_SHIFT
_EVEN_CHANCE = 0  # a peak is picked from this answer on. The tracker's thresholds are set after the training
_ANSWER_PER_LOGIT = 16  # so an answer of 16 means odds of e to 1
# What a mistake costs, beside one on a real person's beat.
_PULSE_COST = 0.5
_NOISE_COST = 3.5
_MOVING_COST = 2.5  # any less, and a tremor wins too often
_EXACT_COST = 3  # on a made-up pulse, whose answers are certain
_EXACT_BEAT_COST = 2  # times that, for the choice of its beats
_SLOW_COST = 2  # times that, for a pulse that has few beats to learn from
_SLOW_FROM_MS = 1400


def _whole(values: Array) -> Array:
    """Rounded as the chip holds them, while the gradient passes as if they were not."""
    return values + jax.lax.stop_gradient(jnp.round(values) - values)


def _where(holds: Array, state: State, otherwise: State) -> State:
    """For each clip, one or the other."""
    chosen: State = jax.tree.map(lambda one, other: jnp.where(holds, one, other), state, otherwise)
    return chosen


def _fresh_state() -> State:
    return jnp.zeros((UNITS, _BATCH)), side_by_side.at_the_start(jnp, _BATCH)


def _answers(weights: Weights, clips: Array, start: State) -> tuple[State, Array]:
    """The usual beat follows the judge's own picks, as it does on the chip."""
    rows = {name: _whole(values * _WEIGHT_ONE) / _WEIGHT_ONE for name, values in weights.items()}
    bias = jnp.full((1, _BATCH), BIAS)

    def step(state: State, peaks: Array) -> tuple[State, Array]:
        memory, usual = state
        clues = side_by_side.clues_of(jnp, usual, peaks)
        sums = jnp.clip(rows["memory"] @ jnp.vstack([clues, memory, bias]) - _LOST_BY_A_SHIFT, -MOST, MOST)
        share = (sums[:UNITS] + MOST + 1 - _LOST_BY_A_SHIFT) / (2 << SHARE_SHIFT)
        memory += _whole(share * (sums[UNITS:] - memory))
        answers = rows["answers"] @ jnp.vstack([clues, memory, bias])
        after = memory, side_by_side.after(jnp, usual, peaks, answers[0] >= _EVEN_CHANCE)
        return _where(peaks[Field.HEIGHT] > 0, after, state), answers

    end, answers = jax.lax.scan(step, start, clips.transpose(1, 2, 0))
    return end, answers.transpose(2, 0, 1)


def _costs(clips: Array) -> Array:
    """Of a mistake, at each peak."""
    has_pulse = clips[..., Field.HAS_PULSE]
    is_exact = clips[..., Field.IS_EXACT]
    pulse_ms = (clips[..., Field.GAP_MS] * has_pulse).sum(axis=1, keepdims=True)
    beats = clips[..., Field.IS_BEAT].sum(axis=1, keepdims=True)
    is_slow = pulse_ms / jnp.maximum(beats, 1) > _SLOW_FROM_MS
    of_exact = _EXACT_COST * jnp.where(is_slow, _SLOW_COST, 1)
    of_others = jnp.where(clips[..., Field.IS_MOVING], _MOVING_COST, 1)
    return jnp.where(has_pulse, jnp.where(is_exact, of_exact, of_others), _NOISE_COST)


def _loss(weights: Weights, clips: Array, before: State) -> tuple[Array, tuple[State, Array]]:
    """The mean, and that of each clip. Where there is no pulse, it may pick whichever peaks serve it."""
    clips = clips.astype(jnp.int32)
    end, answers = _answers(weights, clips, _where(_GOES_ON, before, _fresh_state()))
    logits = answers / _ANSWER_PER_LOGIT
    has_pulse = clips[..., Field.HAS_PULSE]
    counts = clips[..., Field.IS_KNOWN] * ~(_GOES_ON[:, None] & (np.arange(PEAKS) < _UNFAIR_PEAKS))
    beat_cost = jnp.where(clips[..., Field.IS_EXACT], _EXACT_BEAT_COST, 1) * has_pulse
    of_beats = beat_cost * optax.sigmoid_binary_cross_entropy(logits[..., 0], clips[..., Field.IS_BEAT])
    of_pulse = optax.sigmoid_binary_cross_entropy(logits[..., 1], has_pulse)
    losses = jnp.mean(counts * (_costs(clips) * (of_beats + _PULSE_COST * of_pulse)), axis=1)
    return losses.mean(), (end, losses)


def _first_weights(chance: np.random.Generator) -> Weights:
    width = CLUES + UNITS + 1
    memory = chance.normal(0, 0.12, (2 * UNITS, width))
    memory[:UNITS, -1] = np.linspace(-1.3, 1.3, UNITS)  # some units start with a long memory, and some with a short one
    return {"memory": jnp.array(memory), "answers": jnp.array(chance.normal(0, 0.05, (2, width)))}


def fit(clips: Clips, steps: int, seed: int, reports: int) -> Iterator[tuple[float, list[list[int]]]]:
    """Now and then, and at the end: the mean loss, and the rows of whole weights."""
    chance = np.random.default_rng(seed)
    weights = _first_weights(chance)
    schedule = optax.warmup_cosine_decay_schedule(0, _LEARNING_RATE, min(_WARM_UP_STEPS, steps // 2), steps)
    # The clues are much alike, which Muon's steps allow for. It needs far fewer of them than Adam does.
    muon = optax.contrib.muon(schedule, weight_decay=_WEIGHT_DECAY, consistent_rms=_ADAMS_STEP)
    optimiser = optax.chain(optax.clip_by_global_norm(_STEEPEST), muon)
    progress = optimiser.init(weights)
    limit = MOST / _WEIGHT_ONE

    def improved(weights: Weights, progress: Any, batch: Array, before: State) -> tuple[Weights, Any, Array, State]:
        (_, (end, losses)), slopes = jax.value_and_grad(_loss, has_aux=True)(weights, batch, before)
        changes, progress = optimiser.update(slopes, progress, weights)
        moved = {name: jnp.clip(weights[name] + changes[name], -limit, limit) for name in weights}
        return moved, progress, losses, end

    compiled = jax.jit(improved)
    state = _fresh_state()
    practice = Practice(clips, chance)
    batches = practice.batches(_BATCH)
    for _ in range(reports):
        total = 0.0
        for numbers in islice(batches, steps // reports):
            weights, progress, losses, state = compiled(weights, progress, clips[numbers], state)
            practice.note(numbers, np.asarray(losses))
            total += float(np.mean(np.asarray(losses)))
        rows = np.vstack([weights["memory"], weights["answers"]])
        yield total / (steps // reports), np.rint(rows * _WEIGHT_ONE).astype(int).tolist()
