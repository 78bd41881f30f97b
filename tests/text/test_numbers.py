import pytest

from alignlib.text.numbers import numbers_differ


@pytest.mark.parametrize(
    ("source", "target", "differ"),
    [
        ("It costs 1,000.50", "Il coûte 1 000,50", False),
        ("in 1997-98", "en 1997-1998", False),
        ("at 2 p.m.", "à 14 heures", False),
        ("3 cats", "trois chats", False),
        ("page 25", "صفحة ٢٥", False),
        ("120 million", "1.2亿", False),
        ("on 03/12/2020", "am 12.3.2020", False),
        ("take 5 mg", "prenez 50 mg", True),
        ("25,000 men", "26 000 hommes", True),
        ("since 1984", "depuis longtemps", True),
    ],
)
def test_numbers(source, target, differ):
    assert numbers_differ(source, target) == numbers_differ(target, source) == differ
