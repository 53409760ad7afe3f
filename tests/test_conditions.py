from break_conditions import FILES
from support import PACKAGE


def test_each_listed_condition_is_in_the_code_once():
    """Otherwise break_conditions.py would break nothing, or something else."""
    for entry in FILES:
        source = (PACKAGE / entry["path"]).read_text()
        assert [what for what, code, _ in entry["conditions"] if source.count(code) != 1] == [], entry["path"]
