import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.build import build
from runtime.qasm import Call, QasmError, read_program
from runtime.qasm.full import read_fully
from runtime.qasm.quick import read_quickly
from tests.books import three_loans, two_loans
from tests.mutations import KINDS, mutated

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
SAMPLE = f"""{HEAD}// a; comment {{
input float[64] turn;
gate pair(a, b) p0,
    p1 {{
  ry(-0.25) p0; cp(-3 * a) p0, p1;  // }}
  negctrl(1) @ p(b) p1, p0;
}}
qubit[2] q;
qubit lone;
bit[2] c;
for int i in [1:3] {{
  inv @ pair(2.0 * turn, 1.5e-3) q[0], lone;
}}
h q;
c[0] = measure q[1];
c[1] = measure lone;
"""


def plain(program):
    """Everything that a reader found, lines included."""

    def items(body):
        return [(*i[:5], i.line) if isinstance(i, Call) else (i.times, items(i.body), i.line) for i in body]

    gates = [(g.name, g.parameters, g.qubits, items(g.body), g.line) for g in program.gates.values()]
    return repr((program.inputs, program.registers, gates, items(program.body), program.measured))


def assert_readers_agree(text):
    quick = read_quickly(text, "file")
    if quick is not None:
        assert plain(quick) == plain(read_fully(text, "file"))
    return quick


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"optimize": "gates", "measure": "var-contributions"},
        {"measure": "var", "confidence": 0.9, "tail_error": 0.5},
    ],
)
def test_the_quick_reader_takes_every_emitted_file_and_agrees_with_openqasm3(tmp_path, options):
    bundle = build(three_loans(), tmp_path, **options)
    for name in bundle.manifest.files:
        assert assert_readers_agree(bundle.read(name)), name


def test_they_agree_on_programs_with_a_gate_changed(tmp_path):
    text, random = build(two_loans(), tmp_path).read("programs/round_1.qasm"), np.random.default_rng(0)
    assert all(assert_readers_agree(mutated(text, kind, random)) for kind in KINDS * 3)


PIECES = [*' \n\t\r;,(){}[]@*-./"0_', "", "//", "/*", "1e", "pi", "in", "im", "gate ", "inv @ ", "07", "é", "ns"]


@settings(max_examples=600)
@given(st.lists(st.tuples(st.integers(0, len(SAMPLE)), st.integers(0, 3), st.sampled_from(PIECES)), max_size=2))
def test_whatever_the_quick_reader_accepts_openqasm3_reads_the_same(edits):
    text = SAMPLE
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    assert assert_readers_agree(text) or edits


@settings(max_examples=100)
@given(st.integers(0, len(SAMPLE) - 1), st.sampled_from(PIECES))
def test_damaged_text_is_read_or_refused_by_line(place, piece):
    try:
        assert read_program(SAMPLE[:place] + piece + SAMPLE[place + 1 :], "file").width <= 30
    except QasmError as error:
        assert str(error).startswith("file, line ")


def test_sizes_count_repeats_and_broadcasts():
    program = read_program(SAMPLE)
    assert (program.width, program.size, program.measured) == (3, 11, (1, 2))


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("reset q[0];", "outside the bundle's dialect"),
        ("pow(2) @ x q[0];", "pow @"),
        ("ry(3 / 2) q[0];", "division"),
        ("gate g(b, a) r { ry(a) r; }", "wrong order"),
        ("cx q[0], q[0];", "one qubit twice"),
        ("x q[2];", "outside a register"),
        ("nothing q[0];", "not defined"),
        ("ry(angle_1) q[0];", "not an input"),
        ("input float[32] turn;", "64 bits"),
        ("input float turn;", "64 bits"),
        ("input angle[64] turn;", "outside the bundle's dialect"),
        *((f"for {kind} i in [1:54] {{ x q[0]; }}", "wrap") for kind in ("int[4]", "uint[4]", "uint", "bit", "float")),
        ("for int i in [1:18446744073709551617] { x q[0]; }", "overflow"),
        ("ry(4294967296 * 4294967296) q[0];", "overflow"),
        ("input float[64] turn; for int turn in [1:2] { ry(turn) q[0]; }", "hides the name turn"),
        ("for int pi in [1:2] { ry(pi) q[0]; }", "hides the name pi"),
        ("gate g(pi) r { ry(pi) r; }", "hides the constant pi"),
        ("ctrl(0) @ x q[0];", "not valid OpenQASM"),
        ("@vendor.skip\nx q[0];", "annotation"),
        ("x q[0]] ;", "not valid OpenQASM"),
    ],
)
def test_what_lies_outside_the_dialect_is_refused_by_line(statement, cause):
    with pytest.raises(QasmError, match=f"file, line 4: .*{cause}"):
        read_program(f"{HEAD}qubit[2] q;\n{statement}\n", "file")


def test_another_version_of_the_language_is_refused():
    with pytest.raises(QasmError, match=r"OpenQASM 2\.0"):
        read_program(SAMPLE.replace("3.0;", "2.0;"))
