"""The cache of one answer."""

import itertools

from stomptune.support.last_answer import LastAnswer


def test_an_answer_is_worked_out_again_only_when_a_source_has_changed():
    last, count = LastAnswer(), itertools.count()
    asked = [(), (), ({"a": 1}, 2), ({"a": 1}, 2), ({"a": 1}, 3), ({"a": 1}, 2)]
    assert [last(sources, lambda: next(count)) for sources in asked] == [0, 0, 1, 1, 2, 3]
