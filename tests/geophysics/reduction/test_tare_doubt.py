from dataclasses import replace

import numpy as np
import pytest
from support import fields
from support.stated_errors import adjusted, field_book, station_misses


def book_with_tare(first, ties=5):
    book, truth = field_book(np.random.default_rng(0), ties=ties, noise=0.002)
    return replace(book, value=book.value + 0.3 * (np.arange(len(book)) >= first)), truth


def test_the_stations_between_two_ties_carry_the_doubt_of_a_removed_tare():
    book, _ = book_with_tare(9)
    result = adjusted(book, remove_tares=True)
    (doubt,) = result.suspected
    assert (doubt.earliest, doubt.tare.first, doubt.latest) == (8, 11, 14)
    assert doubt.stations.tolist() == [7, 8, 9, 10, 11, 12]
    wrong_places = np.array([1, 2, 3, 3, 2, 1])  # of the seven that fit
    assert result.error[7:13] == pytest.approx(0.3 * np.sqrt(wrong_places / 7), rel=0.05)
    assert np.delete(result.error, doubt.stations).max() < 0.01


@pytest.mark.parametrize("ties", [3, 5])
def test_a_tare_that_is_left_in_shows_in_sigma(ties):
    book, truth = book_with_tare(9, ties)
    result = adjusted(book)
    assert (len(result.suspected), len(result.unproven)) == ((0, 1) if ties == 3 else (1, 0))
    assert (np.abs(result.gravity - truth) < 2 * result.error).all()


def test_a_step_moves_the_stations_as_a_new_fit_does():
    book, _ = field_book(np.random.default_rng(1), days=2)
    plain = adjusted(book, degree=1).fit
    step = (book.loop == 1) & (np.arange(len(book)) >= 40)
    moved = adjusted(replace(book, value=book.value + step), degree=1).fit
    assert plain.step_response(np.array([40]))[:, 0] == pytest.approx(moved.gravity - plain.gravity, abs=1e-6)


@pytest.mark.parametrize("tare", [0, 0.3])
def test_sigma_covers_the_truth_wherever_a_tare_falls(tare):
    rng = np.random.default_rng(2)
    misses = np.concatenate([station_misses(rng, tare=tare) for _ in range(12)])
    assert np.mean(misses > 2) < 0.08
    assert fields.rms(misses) > 0.6
