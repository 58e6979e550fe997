"""Kernels that roll dice on bit-sliced states, and keep what each path's weight needs."""

import numpy as np

from runtime.engine.bitslice import ALL, GOLDEN, LANES, scramble
from runtime.engine.jit import kernel
from runtime.support.arrays import Floats, Ints, Words

SCORE, BOOST, FORCING = range(3)
_NONE = np.uint64(0)
_BIT = np.uint64(1)
_POSSIBLE = 1e-100  # A face less likely than this is never forced.


# By die: its wires and kind; the number of the first; and by die its share of the forced paths.
_Dice = tuple[Ints, Ints, int, Floats]
# By face: its score, its boost and its place in the last, the gains by twist.
_Faces = tuple[Floats, Floats, Ints, Floats]
# By word: its cell's twist; 1 if the dice follow it; the die to force; and the expected boost that passes before a rare
# face is forced.
_Orders = tuple[Ints, Ints, Ints, Floats]


@kernel
def roll_registers(
    state: Words, dice: _Dice, laws: tuple[Floats, Ints], faces: _Faces, orders: _Orders, stream: Words, tallies: Floats
) -> None:
    """Roll one section, and add to `tallies` by word, kind of tally and lane."""
    wires, kinds, first_die, forcing = dice
    table, settings = laws
    scores, boosts, gain_places, gains = faces
    twists, follows, forced, waits = orders
    count = table.shape[2]
    twisted, pushed, ends = np.empty(count), np.empty(count), np.empty((3, count))
    chances, picked = np.empty(LANES), np.empty(LANES, dtype=np.uint64)
    for die in range(len(wires)):
        first, known, expected_boost = die * count, (-1, -1), 0.0
        for word in range(state.shape[1]):
            law = table[kinds[die], settings[word]]
            if known != (settings[word], twists[word]):  # Neighbouring words mostly share their cell.
                known = settings[word], twists[word]
                _prepare(law, gains[twists[word]], gain_places[first:], twisted, pushed, ends)
                expected_boost = (boosts[first : first + count] * law).sum()
            own = ends[2 if forced[word] == first_die + die else 1 if follows[word] else 0]
            rare = -1
            if waits[word] < expected_boost:
                rare = np.searchsorted(np.cumsum(boosts[first : first + count] * law)[:-1], waits[word], "right")
            waits[word] = waits[word] - expected_boost if rare < 0 else np.inf
            if rare < 0:
                _pick(own, stream[0] + GOLDEN * np.uint64((word * len(wires) + die) * LANES), chances, picked)
            else:
                picked[:] = rare
            for bit in range(wires.shape[1]):
                ones = _NONE
                for lane in range(LANES):
                    ones |= (picked[lane] >> np.uint64(bit) & _BIT) << np.uint64(lane)
                state[wires[die, bit], word] = ones
            score, boost, push = tallies[word, SCORE], tallies[word, BOOST], tallies[word, FORCING]
            for lane in range(LANES):
                face = picked[lane]
                score[lane] += scores[np.uint64(first) + face]
                boost[lane] += boosts[np.uint64(first) + face]
                push[lane] += forcing[die] * pushed[face]
    stream[0] += GOLDEN * np.uint64(state.shape[1] * len(wires) * LANES)


@kernel
def _prepare(law: Floats, gains: Floats, gain_places: Ints, twisted: Floats, pushed: Floats, ends: Floats) -> None:
    """`ends` gets the running sums of a die's own law, its twisted law, and its law when forced off face 0.

    `twisted` gets the second of those laws, and `pushed` the third over the second.
    """
    for face in range(len(law)):
        twisted[face] = law[face] * gains[gain_places[face]]
    twisted /= twisted.sum()
    for face in range(len(law)):
        pushed[face] = face > 0 and twisted[face] > _POSSIBLE
    pushed[0] = not pushed.any()
    pushed /= pushed.sum()
    plain = turned = forced = 0.0
    for face in range(len(law)):
        plain, turned, forced = plain + law[face], turned + twisted[face], forced + pushed[face]
        ends[0, face], ends[1, face], ends[2, face] = plain, turned, forced
        pushed[face] /= max(twisted[face], _POSSIBLE)


@kernel
def _pick(ends: Floats, position: np.uint64, chances: Floats, picked: Words) -> None:
    """A face for each lane. All bisect in step, as a lane on its own would wait for each of its loads."""
    for lane in range(LANES):
        chances[lane] = (scramble(position + GOLDEN * np.uint64(lane + 1)) >> np.uint64(11)) * 2.0**-53 * ends[-1]
        picked[lane] = 0
    stride = np.uint64(len(ends) >> 1)
    while stride:
        for lane in range(LANES):
            picked[lane] += stride * np.uint64(ends[picked[lane] + stride - _BIT] <= chances[lane])
        stride >>= _BIT


@kernel
def roll_leaves(
    state: Words, dice: _Dice, laws: tuple[Floats, Ints], faces: _Faces, orders: _Orders, stream: Words, tallies: Floats
) -> None:
    """`roll_registers` for two faces, with all 64 lanes tossed at once."""
    wires, kinds, first_die, forcing = dice
    table, settings = laws
    scores, boosts, gain_places, gains = faces
    twists, follows, forced, waits = orders
    position = stream[0]
    for word in range(state.shape[1]):
        setting, twist, wait = np.uint64(settings[word]), np.uint64(twists[word]), waits[word]
        score, boost, push = tallies[word, SCORE], tallies[word, BOOST], tallies[word, FORCING]
        for die in range(len(wires)):
            zero, one, own = 2 * die, 2 * die + 1, table[np.uint64(kinds[die]), setting, 1]
            odds = own * gains[twist, np.uint64(gain_places[one])]
            twisted = odds / (odds + (1 - own) * gains[twist, np.uint64(gain_places[zero])])
            chance = 1.0 if forced[word] == first_die + die and twisted > _POSSIBLE else twisted
            chance = chance if follows[word] else own
            if boosts[zero] or boosts[one]:
                wait -= boosts[zero] * (1 - own) + boosts[one] * own
                if wait < 0:
                    chance, wait = 1.0 if wait >= -boosts[one] * own else 0.0, np.inf
            ones, position = toss(chance, position)
            state[wires[die, 0], word] = ones
            on_zero, on_one = (0.0, forcing[die] / twisted) if twisted > _POSSIBLE else (forcing[die], 0.0)
            low, high = scores[zero], scores[one]
            if ones or low or on_zero:
                for lane in range(LANES):
                    is_one = ones >> np.uint64(lane) & _BIT
                    score[lane] += high if is_one else low
                    push[lane] += on_one if is_one else on_zero
            if boosts[zero] or boosts[one]:
                for lane in range(LANES):
                    boost[lane] += boosts[one] if ones >> np.uint64(lane) & _BIT else boosts[zero]
        waits[word] = wait
    stream[0] = position


@kernel
def weigh(twists: Floats, tallies: Floats, plain: Floats, twisted: Floats, forced: float, per_boost: float) -> None:
    """Given how much the twist favours each path, replace that with its weight under the whole mixture."""
    for word in range(len(twists)):
        for lane in range(LANES):
            favour = twists[word, lane] * (1 - forced + forced * tallies[word, FORCING, lane])
            twists[word, lane] = 1 / (plain[word] + twisted[word] * favour + per_boost * tallies[word, BOOST, lane])


@kernel
def split(weights: Floats, flags: Words) -> Floats:
    """The weights of the unmarked and of the marked paths, with zeros for the others."""
    parts = np.empty((2, len(flags), LANES))
    for word in range(len(flags)):
        for lane in range(LANES):
            marked = weights[word, lane] if flags[word] >> np.uint64(lane) & _BIT else 0.0
            parts[0, word, lane], parts[1, word, lane] = weights[word, lane] - marked, marked
    return parts


@kernel
def toss(probability: float, position: np.uint64) -> tuple[np.uint64, np.uint64]:
    """64 coins, by comparing 64 random numbers with the probability digit by digit; and the stream's new position."""
    digits = np.uint64(probability * 2.0**63)
    ones = ALL if digits >> np.uint64(63) else _NONE
    undecided = ~ones
    digits <<= _BIT
    while undecided and digits:
        position += GOLDEN
        digit = _NONE - (digits >> np.uint64(63))
        differs = undecided & scramble(position)
        ones |= differs & digit
        undecided ^= differs
        digits <<= _BIT
    return ones, position
