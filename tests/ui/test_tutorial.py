import re
from pathlib import Path

from support import ROOT, desktop


def test_the_tutorial_and_the_worked_models_can_be_followed(tmp_path):
    seen = desktop.launch(Path(__file__).with_name("tutorial_job.py"), tmp_path)
    print(seen)
    assert seen["names"][:2] == ["Complete Bouguer anomaly", "Tilt of complete Bouguer anomaly"]
    assert seen["units"] == 4
    assert 0.8 < seen["inversion"][0] < 1.2 and seen["section"][0] < 1


def test_links_and_pictures_in_the_manual_exist():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((.*?)\)", page.read_text(encoding="utf-8")):
            name, _, anchor = target.partition("#")
            file = page.parent / name if name else page
            assert file.exists(), (page.name, target)
            if anchor:
                titles = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in titles], (
                    target
                )
