from unittest.mock import patch

import pytest
from gravmag.processing.geophysics.basics import lazy
from gravmag.processing.geophysics.basics.errors import InputError


@pytest.mark.parametrize(
    ("platform", "advice"), [("darwin", "macOS"), ("win32", "OSGeo4W"), ("linux", "apt install")]
)
@pytest.mark.parametrize("error", ["ImportError", "ValueError"])
def test_a_broken_scipy_shows_its_own_error_and_advice_for_the_platform(
    tmp_path, monkeypatch, platform, advice, error
):
    (tmp_path / "broken_package.py").write_text(f"raise {error}('Library not loaded: libgcc_s.1.1.dylib')")
    monkeypatch.syspath_prepend(tmp_path)
    with patch.object(lazy.sys, "platform", platform), pytest.raises(InputError) as raised:
        _ = lazy._LazyPackage("broken_package").rfft
    assert f"{error}: Library not loaded: libgcc_s.1.1.dylib" in str(raised.value) and advice in str(raised.value)
