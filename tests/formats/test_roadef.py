import csv
import re
import shutil

import pytest
from support import EXAMPLES, public

import dpedmodel as dm

DAY = EXAMPLES / "day"


def test_the_score_by_hand():
    """The sunroof's windows are over by 1, 1 and 1; the tow bar's by 1 and 1; and the paint changes 4 times."""
    day, own = dm.load(DAY), dm.load_result(DAY)
    assert (dm.verify(day, own), dm.value(day, own)) == ([], 3 * 10**6 + 4 * 10**3 + 2)


@pytest.mark.slow
def test_every_days_own_order_has_the_challenges_score():
    with open(public("renault/scores.tsv"), newline="") as file:
        for name, _, own, _ in list(csv.reader(file, delimiter="\t"))[1:]:
            folder = public(f"renault/{name}")
            assert dm.value(dm.load(folder), dm.load_result(folder)) == int(own), name


def changed(here, file, change):
    shutil.copytree(DAY, here / "day", dirs_exist_ok=True)
    (here / "day" / file).write_bytes(change((DAY / file).read_text()))
    return here / "day"


@pytest.mark.parametrize("file", sorted(path.name for path in DAY.iterdir()))
def test_as_people_save_it(here, file):
    for change in (
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: (text.replace(";", ",") + "\n\n").encode("utf-8-sig"),
        lambda text: re.sub(r"(?m)(^|;)([0-9]+)(?=;|$)", r"\1\2.0", text).encode(),
    ):
        assert dm.load(changed(here, file, change)) == dm.load(DAY)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("ratios.txt", "1/2", "1/0", "row 2, column 'Ratio': expected a ratio"),
        ("ratios.txt", "towbar", "sunroof", "appears twice"),
        ("ratios.txt", "towbar", "hitch", "no column 'hitch'"),
        ("vehicles.txt", "1;0\n", "2;0\n", "column 'sunroof': expected 0 or 1"),
        ("optimization_objectives.txt", "paint", "taint", "row 3, column 'objective name'"),
        ("paint_batch_limit.txt", "3", "many", "expected a whole number"),
    ],
)
def test_a_mistake_is_named(here, file, old, new, message):
    with pytest.raises(dm.InputError, match=message):
        dm.load(changed(here, file, lambda text: text.replace(old, new).encode()))


def test_another_folder_is_named_as_such(here):
    with pytest.raises(dm.InputError, match=r"no vehicles\.txt"):
        dm.load(here)
