"""The ladder, on a checker whose times are made up."""

import math

import pytest

from verify.formal.climbing import Ladder
from verify.formal.program import Answer


class Clock:
    """A bound of 10 takes a second, and each weight more takes three times as long."""

    def __init__(self, limit):
        self.limit, self.now, self.asked = limit, 0.0, []

    def left(self):
        return self.limit - self.now

    def walk(self, bound, go_on):
        self.asked.append(bound)
        needed, start = 3.0 ** (bound - 10), self.now
        for second in range(1, math.ceil(needed)):
            self.now = start + second
            if self.left() < 0 or not go_on(second, second // (needed / 8) / 8):
                return Answer("stopped", second)
        self.now = start + needed
        return Answer("confirmed", needed)


@pytest.mark.parametrize(("bound", "limit"), [(10, 60), (13, 60), (16, math.inf)])
def test_a_walk_that_is_on_course_is_the_only_one(bound, limit):
    clock = Clock(limit)
    assert Ladder(clock.walk, clock.left).climb(bound).verdict == "confirmed" and clock.asked == [bound]


def test_a_slow_start_is_tried_again_if_lower_weights_show_that_it_fits():
    clock = Clock(900)
    assert Ladder(clock.walk, clock.left).climb(16).verdict == "confirmed" and clock.now < 760


def test_a_hopeless_bound_costs_little_and_leaves_a_lower_one():
    clock = Clock(900)
    ladder = Ladder(clock.walk, clock.left)
    assert ladder.climb(30).verdict == "stopped" and ladder.reached == 12 and clock.now < 60
