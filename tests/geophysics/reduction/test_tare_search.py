from dataclasses import replace

import numpy as np
import pytest
from support.stated_errors import adjusted, field_book


def adjusted_with(steps, ties=7, **scene):
    book, truth = field_book(np.random.default_rng(0), ties, between=4, **scene)
    tares = sum(size * (np.arange(len(book)) >= first) for first, size in steps.items())
    result = adjusted(replace(book, value=book.value + tares), remove_tares=True)
    return result, (np.abs(result.gravity - truth) / result.error)[1:]


@pytest.mark.parametrize("steps", [{8: 0.3, 22: 0.3}, {3: 0.3, 27: 0.3}, {8: 0.3, 27: -0.4}])
def test_two_tares_in_a_day_are_not_taken_for_curved_drift(steps):
    result, misses = adjusted_with(steps)
    assert result.fit.terms.degrees == (1,)
    assert [tare.size for tare in result.tares] == pytest.approx(list(steps.values()), abs=0.03)
    assert all(doubt.earliest <= first <= doubt.latest for doubt, first in zip(result.suspected, steps))
    assert misses.max() < 3


def test_two_tares_that_few_ties_cannot_prove_show_in_sigma():
    result, misses = adjusted_with({3: 0.3, 17: -0.4}, ties=5)
    assert len(result.suspected + result.unproven) == 2
    assert misses.max() < 3


def test_one_wrong_base_reading_is_not_removed_as_two_tares():
    result, misses = adjusted_with({10: 0.2, 11: -0.2})
    assert (len(result.suspected), len(result.unproven)) == (0, 2)
    assert misses.max() < 2


def test_curved_drift_is_not_taken_for_tares():
    result, _ = adjusted_with({}, curve=0.1)
    assert result.fit.terms.degrees == (2,)
    assert not result.suspected + result.unproven


@pytest.mark.parametrize(("ties", "unchecked"), [(2, [0, 1]), (3, [])])
def test_a_loop_with_only_its_end_ties_is_unchecked(ties, unchecked):
    assert adjusted_with({}, ties, days=2)[0].unchecked.tolist() == unchecked
