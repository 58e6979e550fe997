from compiler.circuit.registers import Register
from compiler.oracles.fixed_point.pieces import Fork, Piece
from compiler.oracles.fixed_point.piecewise import PieceLookup
from tests.oracles.on_words import assert_declared_cost, from_bits, statevector_rows


def test_the_lookup_finds_each_piece_without_a_phase():
    tree = Fork(2, Fork(1, Piece(0, 1, (1,), 8), Piece(2, 1, (2,), 8)), Piece(4, 2, (3,), 8))
    oracle = PieceLookup("example", tree, Register("word", "n", 3, "the argument"), 2, [2])
    places, constants, lengths = [-2, 0, -2, 0, -2, -1, 0, 1], [1, 1, 2, 2, 3, 3, 3, 3], [1, 1, 1, 1, 2, 2, 2, 2]
    inside = [(1, word, places[word] % 4, constants[word], lengths[word]) for word in range(8)]
    outside = [(0, word, 2, 0, 0) for word in range(8)]
    rows = statevector_rows(oracle, [case[:2] for case in inside + outside])
    assert list(zip(*from_bits(oracle, rows, 5), strict=True)) == inside + outside
    assert_declared_cost(oracle)
