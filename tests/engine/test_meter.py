from runtime.support.meter import Meter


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
