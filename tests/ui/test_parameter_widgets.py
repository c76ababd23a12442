from pathlib import Path

import pytest
from support import desktop


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    return desktop.launch(Path(__file__).with_name("widgets_job.py"), tmp_path_factory.mktemp("widgets"))


def test_likely_fields_follow_the_layer_even_in_a_dock(seen):
    assert seen["followed"] == [
        [None, None, False, True],
        ["bouguer", "height_m", True, False],
        ["tmi", "elev", True, False],
    ]


def test_a_field_that_the_user_or_the_history_chose_stays(seen):
    assert (seen["kept"], seen["restored"]) == ("other", ["id", None])


def test_a_batch_row_starts_on_the_likely_field(seen):
    assert seen["batch"] == "height_m"
