from pathlib import Path

import pytest
from support import desktop


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    return desktop.launch(Path(__file__).with_name("section_job.py"), tmp_path_factory.mktemp("editor"))


def test_a_line_on_the_map_gives_the_profile_and_its_guides(seen):
    assert seen["length"] == pytest.approx(12_000, abs=60)
    assert seen["guides"] == [-450]


def test_drawn_bodies_take_typed_and_fitted_densities(seen):
    assert seen["typed"] == [200, -300]
    assert seen["fitted"] == pytest.approx([350, 350], rel=0.1)
    assert seen["misfit"] < 0.03 * seen["empty"]


def test_the_misfit_follows_a_drag_and_shared_vertices_move_together(seen):
    assert seen["live"][0] > 3 * seen["misfit"]
    assert seen["live"][1]
    left, right = seen["dragged"]
    assert left[2] == right[3] == pytest.approx([6200, -1900], abs=30)


def test_undo_redo_and_fitting_shapes(seen):
    assert (seen["undone"], seen["redone"]) == (seen["before"], seen["dragged"])
    assert seen["reshaped"] < 0.1 * seen["live"][0]


def test_a_drag_that_crosses_an_outline_is_taken_back(seen):
    assert seen["crossed"][0]
    assert "'Body 1' crosses itself" in seen["crossed"][1]


def test_a_vertex_on_a_shared_edge_joins_and_leaves_both_bodies(seen):
    assert (seen["split"], seen["joined"]) == ([5, 5], [4, 4])


def test_the_cursor_is_mirrored_both_ways(seen):
    assert seen["marker"] == [True, pytest.approx(500_200, abs=60)]
    assert seen["mirrored"] == pytest.approx(3000, abs=60)


def test_the_algorithm_agrees_and_the_model_reopens_with_the_project(seen):
    assert seen["algorithm"] == pytest.approx(seen["editor"])
    assert seen["closed"]
    assert seen["reopened"] == seen["saved"]


def test_the_data_follow_a_rerun_onto_their_file(seen):
    assert seen["rerun"] == pytest.approx(2)


def test_unloading_clears_the_map(seen):
    assert seen["removed"] == 3
