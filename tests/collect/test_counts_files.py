"""One file of counts, in each form that vendors and spreadsheets give it."""

import json
from decimal import Context

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runtime.collect.faults import BadCounts
from runtime.export import export_text
from tests.collect.one_file import BUNDLE, JOB, read

COUNTS = {"001": 5, "110": 3}
WORDS = ("bits", "count", "001", "110", "5", "One", "'")
# Sets bits 0 and 1 of ten, from qubits that are declared in another order.
PROGRAM = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[11] r;\nbit[10] c;\nx r[10]; x r[9]; h r[0];\n' + "".join(
    f"c[{bit}] = measure r[{10 - bit}];\n" for bit in range(10)
)
MEASURED = {"0000000011": 6}


@pytest.mark.parametrize(
    "data",
    [
        COUNTS,
        [COUNTS],
        {"0x1": 5, "0X6": 3.0, "0x7": 0},
        {"0b1": "5", "1 10": 3},
        {"[0, 0, 1]": 5, "(One, One, Zero)": 3},
        {"label": f"tailshare-{BUNDLE}-{JOB}", "bundle": BUNDLE, "job": JOB, "shots": 8, "counts": COUNTS},
        ["001"] * 5 + [[1, 1, 0]] * 3,
    ],
)
def test_plain_json(data):
    assert read(json.dumps(data)) == COUNTS
    assert read(json.dumps(data), order="braket") == {"100": 5, "011": 3}


@pytest.mark.parametrize(
    "text",
    [
        "001,5\n110,3",
        "bits,count\r\n001,5\r\n110,3\r\n,\r\n",
        "Count;Bit string;Probability\n5;001;0,625\n3;110;0,375\n",
        "sep=;\nZustand;Anzahl\n001;5,0\n110;3,0\n",
        'Results\n2026-01-05\n\n"outcome"\t"shots"\n"001"\t5\n"110"\t3\n',
        f"# tailshare-{BUNDLE}-{JOB}\n001 5\n110  3\n",
        ",bits,count\n0,001,5\n1,110,3\n",
        ",,\n,bits,count\n,001,5\n,110,3\n",
        'bits,count\n="001",5\n\'110,3\n',
        "0x1, 5\n0x6, 3\n",
        "bits\n" + "001\n" * 5 + "110\n" * 3,
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_tables(text, encoding):
    assert read(text.encode(encoding), ".csv") == COUNTS


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        (".csv", "bits,count\n110,3\n1,5\n", "line 3: outcome '1' has 1 bits.*dropped the leading zeros"),
        (".csv", "1.10E+02,3\n", "turned into a number"),
        (".csv", "110,1.000\n", "may be 1000 shots, or a fraction"),
        (".csv", "110,5.76E+03\n", "may be rounded"),
        (".csv", "110,5.7585E+03\n", "not a number of shots"),
        (".txt", "0 1 1 0\n1 1 1 0\n", "line 1.*has 4 bits, and this job measures 3"),
        (".txt", "0 1 1\n1 1\n", "line 2.*has 2 bits"),
        (".txt", "[[0, 1, 1],\n ...,\n [1, 1, 0]]", "in place of some shots"),
        (".txt", "[[Zero, Loss, One]]", "lost qubit"),
        (".json", "[5, 3, 0, 0, 1, 2, 0, 1]", "or the counts of outcomes 0, 1, 2"),
        (".json", '{"1": 5, "0": 3}', "may be a decimal integer, a bit string that lost its leading zeros"),
        (".json", '{"bit_order": "little", "counts": {"110": 3}}', "endianness"),
        (".json", '[{"bits": "110", "probability": 1.0}]', "shares of the shots"),
        (".json", '[{"bits": "110", "weight": 4}]', "which of the keys"),
        (".json", '{"bits": ["110", "001"], "count": [3]}', "differ in number"),
        (".json", '{"measurements": {"c_0": [[1]], "c_1": [[0]], "c_2": [[0]]}}', "each bit or register apart"),
        (".json", '{"Histogram": ["[1, 1, 0]", 0.25, "[0, 0, 1]", 0.75]}', "probabilities"),
        (".json", '{"output": {"110": 3}}', 'no key "counts"'),
        (".csv", "bits,count\n110,1,000\n", "line 2.*does not fit"),
        (".csv", "110,3\n001\n", "line 2.*has no count"),
        (".csv", "110,3\n#N/A,4\n", "line 2: outcome '#N/A'"),
        (".csv", "c0,c1,c2\nNaN,1,0\n0,1,1\n", "line 2: 'NaN' is not a bit"),
        (".csv", "bits,count\n110,3\nTotal,3\n", "line 3: outcome 'Total'"),
        (".csv", "O01,5\n110,3\n", "line 1: outcome 'O01'"),
        (".csv", ",5\n110,3\n", "line 1: outcome ''"),
        (".csv", "110,3\n110,3\n", "line 2.*listed twice"),
        (".csv", "bits,percent\n110,50\n001,50\n", "shares of the shots"),
        (".csv", "0,110,3\n1,001,5\n", "which column"),
        (".csv", "bits,count\n", "0 shots"),
        (".csv", "001,\n110,\n", "without a count"),
        (".csv", "'001,5\nbits,count\n110,3\n", "line 2: outcome 'bits'"),
        (".csv", "PK\x03\x04", "workbook"),
        (".json", " \n", "empty"),
        (".json", '{"110": 3, "00', "line 1: this is not valid JSON"),
        (".json", "{'110': 3, '110': 4}", "listed twice"),
        (".json", "{'110': len('x')}", "json.dump"),
        (".json", "[" * 100_000, "nests too deep"),
        (".json", '{"110": 3, "110": 4}', "listed twice"),
        (".json", '{"110": 3, "0x6": 4}', "listed twice"),
        (".json", '{"110": 0.25, "001": 0.75}', "probabilities"),
        (".json", '{"110": 1.0}', "probabilities"),
        (".json", '{"110": -3}', "not a number of shots"),
        (".json", '{"110": true}', "not a number of shots"),
        (".json", '{"110": null}', "not a number of shots"),
        (".json", '{"0110": 3}', "has 4 bits, and this job measures 3"),
        (".json", '{"0x8": 3}', "has 4 bits"),
        (".json", '{"9": 3}', "as a decimal integer, outcome 9 has 4 bits"),
        (".json", '{"120": 3}', "not a bit string"),
        (".json", "[110, 1]", "has 1 bits"),
        (".json", '{"shots": 9, "counts": {"110": 3}}', "states 9 shots and lists 3"),
        (".json", '{"bundle": "ffffffffffff", "counts": {"110": 3}}', "result of bundle 'ffffffffffff'"),
        (".csv", "# tailshare-ffffffffffff-r1-s0\n110,3\n", "result of bundle 'ffffffffffff'"),
        (".csv", f"# tailshare-{BUNDLE}-r2-s0\n110,3\n", "result of job 'r2-s0'"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_files_are_refused_with_the_cause(suffix, text, message):
    with pytest.raises(BadCounts, match=message):
        read(text, suffix)


def test_plain_counts_need_a_bit_order_unless_there_is_one_bit():
    with pytest.raises(BadCounts, match="--bit-order"):
        read(json.dumps(COUNTS), order=None)
    assert read('{"0": 2, "1": 1}', width=1, order=None) == {"0": 2, "1": 1}


def test_digits_that_a_spreadsheet_rounded_away_are_noticed():
    rows = [f"1{number:014b}{'0' * 8},1\n" for number in range(4)]
    with pytest.raises(BadCounts, match="only zeros after its 15th digit"):
        read("".join(rows), ".csv", width=23)
    warnings = []
    assert read(rows[0], ".csv", width=23, warnings=warnings)
    assert "rounded by a spreadsheet" in warnings[0]
    assert len(read("".join(rows) + "1" * 23 + ",1\n", ".csv", width=23)) == 5


@pytest.fixture(scope="module")
def circuit():
    from qiskit import qasm3

    return qasm3.loads(export_text(PROGRAM, {}, "flat"))


def test_qiskit_backend_results(circuit):
    from qiskit_aer import AerSimulator

    result = AerSimulator().run(circuit, shots=6).result()
    assert read(json.dumps(result.get_counts()), width=10) == MEASURED
    text, warnings = json.dumps(result.to_dict()), []
    assert read(text, width=10, order=None) == read(text, width=10, order="braket", warnings=warnings) == MEASURED
    assert "--bit-order braket was not applied" in warnings[0]
    with pytest.raises(BadCounts, match="has 10 bits, and this job measures 12"):
        read(text, width=12)
    with pytest.raises(BadCounts, match="job failed"):
        read(text.replace('"success": true', '"success": false'), width=10)
    with pytest.raises(BadCounts, match="2 experiments"):
        read(json.dumps(AerSimulator().run([circuit] * 2, shots=6).result().to_dict()), width=10)


@pytest.fixture(scope="module")
def sampler_result(circuit):
    from qiskit.primitives import StatevectorSampler

    return saved(StatevectorSampler().run([circuit], shots=6).result())


def saved(result):
    return json.dumps(result, cls=pytest.importorskip("qiskit_ibm_runtime").RuntimeEncoder)


def test_qiskit_sampler_results(sampler_result):
    assert read(sampler_result, width=10, order=None) == MEASURED
    with pytest.raises(BadCounts, match="has 10 bits"):
        read(sampler_result, width=9)


def test_what_we_advise_works_on_a_result_of_ibms_own_sampler(circuit):
    from qiskit_aer import AerSimulator

    result = pytest.importorskip("qiskit_ibm_runtime").SamplerV2(mode=AerSimulator()).run([circuit], shots=6).result()
    for part in (result[0], [result[0]], result[0].data, result[0].data.c):
        assert read(saved(part), width=10, order=None) == MEASURED
    bits = result[0].join_data()
    for plain in (bits.get_counts(), bits.get_int_counts(), bits.get_bitstrings()):
        assert read(json.dumps(plain), width=10) == MEASURED


def test_a_sampler_result_in_two_registers_is_joined():
    from qiskit.primitives import BitArray, DataBin, SamplerPubResult

    low, high = BitArray.from_samples(["01", "10"], 2), BitArray.from_samples(["0", "1"], 1)
    assert read(saved(SamplerPubResult(DataBin(c0=low, c1=high))), order=None) == {"001": 1, "110": 1}


@pytest.fixture(scope="module")
def braket_result():
    simulator = pytest.importorskip("braket.default_simulator").StateVectorSimulator()
    from braket.ir.openqasm import Program

    source = export_text(PROGRAM, {}, "braket") + f"// tailshare-{BUNDLE}-{JOB}\n"
    return simulator.run(Program(source=source), shots=6).json()


def test_braket_results(braket_result):
    from braket.tasks import GateModelQuantumTaskResult

    def changed(**members):
        return json.dumps(json.loads(braket_result) | members)

    assert read(braket_result, width=10, order=None) == MEASURED
    counts = GateModelQuantumTaskResult.from_string(braket_result).measurement_counts
    assert read(json.dumps(counts), width=10, order="braket") == MEASURED
    assert read(changed(measurements=None, measurementProbabilities={"1100000000": 1.0}), width=10) == MEASURED
    every_qubit = changed(measurements=[[1] + [0] * 8 + [1, 1]] * 6, measuredQubits=list(range(10, -1, -1)))
    assert read(every_qubit, width=10) == MEASURED
    with pytest.raises(BadCounts, match="has 11 bits"):
        read(every_qubit.replace("tailshare-", ""), width=10)
    with pytest.raises(BadCounts, match="not shares of 6 shots"):
        read(changed(measurements=None, measurementProbabilities={"1" * 10: 0.3, "0" * 10: 0.7}), width=10)
    with pytest.raises(BadCounts, match="result of job 'r2-s0'"):
        read(braket_result.replace(JOB, "r2-s0"), width=10)


@st.composite
def histograms(draw):
    width = draw(st.integers(1, 40))
    numbers = draw(st.dictionaries(st.integers(0, 2**width - 1), st.integers(1, 10**6), min_size=1, max_size=8))
    return width, {format(number, f"0{width}b"): count for number, count in numbers.items()}


@given(histograms(), st.booleans())
def test_counts_survive_json_in_either_order(histogram, in_hex):
    width, counts = histogram
    for order, step in (("qiskit", 1), ("braket", -1)):
        written = {hex(int(bits[::step], 2)) if in_hex else bits[::step]: count for bits, count in counts.items()}
        assert read(json.dumps(written), width=width, order=order) == counts


@settings(max_examples=200)
@given(histograms(), st.sampled_from(["{:.0f}", "{:.2E}", "{:.1f}", "{:,.0f}"]))
def test_a_table_that_went_through_a_spreadsheet_is_never_misread_silently(histogram, cell_format):
    width, counts = histogram
    rows = [(cell_format.format(Context(prec=15).create_decimal(bits)), count) for bits, count in counts.items()]
    warnings = []
    try:
        found = read("".join(f"{cell};{count}\n" for cell, count in rows), ".csv", width, warnings=warnings)
    except BadCounts:
        return
    assert found == counts or warnings


def assert_counts_or_refusal(content, suffix, width):
    try:
        counts = read(content, suffix, width)
    except BadCounts:
        return
    assert counts
    assert all(len(bits) == width and not bits.strip("01") and type(n) is int and n > 0 for bits, n in counts.items())


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*'01,;\t\n\r" #={}[]:x.-\0é', *WORDS])).map("".join))
def test_any_text_gives_counts_or_a_refusal(text):
    for suffix in (".csv", ".json"):
        assert_counts_or_refusal(text, suffix, 3)


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 2)):
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize("kind", ["sampler_result", "braket_result", "backend_result"])
def test_a_result_with_any_one_part_replaced_gives_counts_or_a_refusal(kind, request):
    experiment = {"success": True, "shots": 6, "header": {"memory_slots": 10}, "data": {"counts": {"0x3": 6}}}
    backend = json.dumps({"backend_name": "device", "results": [experiment]})
    text = backend if kind == "backend_result" else request.getfixturevalue(kind)
    for *parents, last in list(places(json.loads(text)))[1:]:
        for wrong in (None, -1, 1e999, "x", [], [[]], {}, {"1": "1"}):
            data = parent = json.loads(text)
            for key in parents:
                parent = parent[key]
            parent[last] = wrong
            assert_counts_or_refusal(json.dumps(data), ".json", 10)
