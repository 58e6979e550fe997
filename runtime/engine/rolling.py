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
    twisted, pushed, ends = np.empty(count), np.empty(count), np.empty(count)
    position = stream[0]
    for word in range(state.shape[1]):
        for die in range(len(wires)):
            law, first = table[kinds[die], settings[word]], die * count
            for face in range(count):
                twisted[face] = law[face] * gains[twists[word], gain_places[first + face]]
            twisted /= twisted.sum()
            for face in range(count):
                pushed[face] = face > 0 and twisted[face] > _POSSIBLE
            pushed[0] = not pushed.any()
            pushed /= pushed.sum()
            drawn = pushed if forced[word] == first_die + die else twisted if follows[word] else law
            total, rare = 0.0, -1
            for face in range(count):
                total = ends[face] = total + drawn[face]
                waits[word] -= boosts[first + face] * law[face]
                if waits[word] < 0:
                    rare, waits[word] = face, np.inf
            for lane in range(LANES):
                position += GOLDEN
                chance = (scramble(position) >> np.uint64(11)) * 2.0**-53 * total
                face, stride = 0, count >> 1
                while stride:
                    face += stride * (ends[face + stride - 1] <= chance)
                    stride >>= 1
                face = face if rare < 0 else rare
                for bit in range(wires.shape[1]):
                    state[wires[die, bit], word] |= np.uint64(face >> bit & 1) << np.uint64(lane)
                tallies[word, SCORE, lane] += scores[first + face]
                tallies[word, BOOST, lane] += boosts[first + face]
                tallies[word, FORCING, lane] += forcing[die] * pushed[face] / max(twisted[face], _POSSIBLE)
    stream[0] = position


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
