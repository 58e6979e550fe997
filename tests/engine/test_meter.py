from runtime.support.meter import Meter, pulse


def lines_of(steps, seconds_each):
    lines, now = [], [0.0]
    for _ in Meter(lines.append, "Drawing", steps, lambda: now[0]).over(range(steps)):
        now[0] += seconds_each
    return lines


def test_a_short_step_prints_nothing():
    assert lines_of(100, 0.02) == []


def test_a_long_step_gives_the_time_left_ever_less_often():
    lines = lines_of(600, 1)
    assert lines[0] == "Drawing: 0%, about 10 min left"
    assert lines[-1] == "Drawing: 97%, about 18 s left"
    assert 15 < len(lines) < 30


def test_a_search_says_how_long_it_has_taken_ever_less_often():
    said, times = [], iter([0, 1, 4, 5, 8, 20])
    beat = pulse(said.append, "Searching", lambda: next(times))
    for _ in range(5):
        beat()
    assert said == ["Searching: 4 s so far", "Searching: 8 s so far", "Searching: 20 s so far"]
