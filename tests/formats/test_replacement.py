import os
import stat
from unittest.mock import patch

import pytest
from gravmag.processing.formats.replacement import new_staging_folder, replacing, require_movable
from gravmag.processing.geophysics.basics.errors import InputError
from support import files


def no_wait(seconds):
    pass


@pytest.fixture
def moves(tmp_path):
    """Two files that replace earlier ones and one that is new. old.ovr is stale."""
    staging = tmp_path / "staging"
    staging.mkdir()
    for name in ("a", "b", "old.ovr"):
        (tmp_path / name).write_text(f"earlier {name}")
    for name in "abc":
        (staging / name).write_text(f"later {name}")
    return [(staging / name, tmp_path / name) for name in "abc"]


def test_all_files_change_and_stale_ones_go(tmp_path, moves):
    with replacing(moves, [tmp_path / "old.ovr", tmp_path / "absent"]):
        pass
    assert files.contents(tmp_path) == {"a": b"later a", "b": b"later b", "c": b"later c", "staging": None}


@pytest.mark.parametrize("failing", [*range(6), None])
def test_a_failure_at_any_move_or_after_them_changes_nothing(tmp_path, moves, failing):
    earlier, replace, calls = files.contents(tmp_path), os.replace, iter(range(99))

    def attempt(old, new):
        if next(calls) == failing:
            raise OSError("No space left")
        replace(old, new)

    with patch.object(os, "replace", attempt), pytest.raises(OSError), replacing(moves, [tmp_path / "old.ovr"]):
        raise OSError("The block fails")
    assert files.contents(tmp_path) == earlier


def test_an_open_file_on_windows_is_named_and_spares_the_others(tmp_path, moves):
    earlier = files.contents(tmp_path)
    with files.as_on_windows(tmp_path), (tmp_path / "b").open():
        require_movable(tmp_path / "a")
        with pytest.raises(InputError, match=r"^b cannot be replaced, because it is open"):
            require_movable(tmp_path / "b", no_wait)
        with pytest.raises(InputError, match=r"^b cannot be replaced"), replacing(moves, [], no_wait):
            pass
    assert files.contents(tmp_path) == earlier


def test_a_file_that_is_closed_in_a_moment_is_waited_for(tmp_path, moves):
    with (
        files.as_on_windows(tmp_path),
        (tmp_path / "b").open() as held,
        replacing(moves, [], lambda _: held.close()),
    ):
        assert (tmp_path / "b").read_text() == "later b"


def test_a_folder_is_never_replaced(tmp_path, moves):
    (tmp_path / "c").mkdir()
    with pytest.raises(InputError, match="which a folder has"), replacing(moves, []):
        pass
    assert (tmp_path / "a").read_text() == "earlier a"


def test_the_staging_folder_is_as_open_as_any_other(tmp_path):
    """Python on Windows turns mode 0o700 into an owner-only access list, which the outputs would keep."""
    (tmp_path / "ordinary").mkdir()
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (new_staging_folder(tmp_path), tmp_path / "ordinary")]
    assert modes[0] == modes[1] != 0o700
