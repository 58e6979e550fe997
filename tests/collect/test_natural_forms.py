"""The same shots, saved in each way that NumPy, pandas and Python make easy."""

import io
import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from runtime.collect.faults import BadCounts
from tests.collect.one_file import read


def savetxt(rows, **options):
    stream = io.StringIO()
    np.savetxt(stream, rows, **options)
    return stream.getvalue()


def forms(shots):
    counts, array = Counter(shots), np.array([list(map(int, shot)) for shot in shots])
    series, frame = pd.Series(counts), pd.DataFrame(counts.items(), columns=["bitstring", "count"])
    records = frame.to_dict("records")
    words = ["[" + ", ".join(("Zero", "One")[bit] for bit in row) + "]" for row in array]
    yield from (str(counts), str(dict(counts)), str(shots), str(counts.most_common()), json.dumps(counts.most_common()))
    yield from (f"[{', '.join(words)}]", "\n".join(words), json.dumps(words), json.dumps(Counter(words)))
    yield from (pd.Series(Counter(words)).to_csv(), "".join(f"{w}: {n}\n" for w, n in Counter(words).items()))
    yield from (json.dumps({"measurements": rows}) for rows in (array.tolist(), shots, (array == 1).tolist()))
    yield from (json.dumps({"results": {"counts": counts}}), json.dumps({"shots": shots}))
    yield from (series.to_csv(), series.to_csv(header=False), series.rename("count").to_csv(), series.to_string())
    yield from (series.astype(float).to_csv(), series.to_json(), series.to_json(orient="split"))
    yield from (pd.Series(shots).value_counts().to_csv(), pd.DataFrame(counts.items()).to_csv())
    yield from (frame.to_json(orient=orient) for orient in ("records", "columns", "split", "values", "table"))
    yield from (frame.to_json(orient="records", lines=True), json.dumps(frame.to_dict("list")), frame.to_csv())
    yield from (json.dumps({"counts": records}), json.dumps([{"outcome": shot} for shot in shots]))
    yield from (savetxt(array), savetxt(array, fmt="%d"), savetxt(array, fmt="%d", delimiter=","), repr(array))
    yield from (savetxt(shots, fmt="%s"), savetxt(list(counts.items()), fmt="%s", header="bits count"))
    yield from (str(Counter(map(tuple, array))), str(array), str(series), json.dumps({"results": {"c": shots}}))
    yield json.dumps({f"|{bits}>": count for bits, count in counts.items()})
    yield "| bits | count |\n|---|---|\n" + "".join(f"| {bits} | {count} |\n" for bits, count in counts.items())
    if len(shots) > 2:
        yield from (pd.Series(shots).to_csv(), pd.Series(shots).to_json(), pd.DataFrame(array).to_csv())
    if array.shape[1] > 2:
        integers = Counter(int(shot, 2) for shot in shots)
        yield from (json.dumps(integers), str(integers), pd.Series(integers).to_csv(), savetxt(list(integers.items())))
        yield pd.DataFrame(array).to_csv(index=False)
        yield pd.DataFrame(counts.items()).to_csv(index=False)


@pytest.mark.parametrize(
    "shots",
    [["001"] * 5 + ["110"] * 3, ["0"] * 4 + ["1"] * 7, ["1"] * 3, ["01", "10", "10", "11", "01"], ["1001101"]],
    ids=["three bits", "one bit", "one outcome", "two bits", "one shot"],
)
def test_every_form_gives_the_same_counts(shots):
    wrong = {}
    for text in forms(shots):
        try:
            found = read(text, ".txt", len(shots[0]))
        except BadCounts as fault:
            found = str(fault)
        if found != Counter(shots):
            wrong[text] = found
    assert not wrong


@pytest.mark.parametrize("cell", ["5.758E+03", "5,758e3", "5758.0", "5 758", "5'758", "5,758.00", "5.758000E+03"])
def test_a_count_may_be_spelled_in_any_way_that_keeps_its_digits(cell):
    assert read(f"110;{cell}\n", ".csv") == {"110": 5758}


def test_rows_of_two_small_numbers_are_not_taken_for_an_array():
    assert read("2,5\n1,1\n0,1\n", ".csv", width=2) == {"10": 5, "01": 1, "00": 1}


def test_a_short_count_is_exact_where_the_file_shows_more_digits_elsewhere():
    assert read("110,5.758E+03\n001,1.2E+03\n", ".csv") == {"110": 5758, "001": 1200}


@pytest.mark.parametrize(
    "text",
    [
        '{"bit_order": "braket", "counts": {"011": 3}}',
        '{"Bit order": "Leftmost", "011": 3}',
        '{"metadata": {"bitOrder": "braket"}, "counts": {"011": 3}}',
        '[{"bits": "011", "count": 3, "bit_order": "braket"}]',
        "# bit_order: braket\r\nbits,count\r\n011,3\r\n",
        "bit_order;braket\n011;3\n",
        "Shots\nc0,c1,c2\nbit,bit,bit\n0,1,1\n0,1,1\n0,1,1\n",
        "q[1],q[0],q[2],count\n1,0,1,3\n",
        '```json\n// bit order: braket\n{"011": 3}\n```\n',
        "bits,count,bit_order\n011,3,braket\n",
    ],
)
def test_a_file_may_state_its_bit_order(text):
    assert read(text, ".txt", order=None) == read(text, ".txt", order="braket") == {"110": 3}
    with pytest.raises(BadCounts, match="states the bit order braket"):
        read(text, ".txt", order="qiskit")
