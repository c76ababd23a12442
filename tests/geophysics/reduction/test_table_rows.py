import numpy as np
import pytest
from gravmag.processing.geophysics.basics.errors import InputError
from gravmag.processing.geophysics.reduction.table_rows import for_all_rows, number_labels
from support.reduction import Messages


def test_labels_are_numbered_in_order_of_appearance():
    names, places = number_labels(list("BAB"))
    assert (names, places.tolist()) == (["B", "A"], [0, 1, 0])


def test_unused_rows_are_blank():
    used = np.array([False, True])
    np.testing.assert_equal(for_all_rows(np.array([2.5]), used), [np.nan, 2.5])
    assert for_all_rows(np.array([2]), used).tolist() == [None, 2]


def test_incomplete_rows_are_named_or_refused_if_they_are_all():
    told = Messages()
    told.journal.incomplete(np.array([False, True]), "a height")
    assert told == ["Rows [1] lack a height, and get NULL."]
    with pytest.raises(InputError, match="No row of the table"):
        told.journal.incomplete(np.array([True]), "a height")
