import pytest

from alignlib.text.numbers import differing_numbers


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
        ("10,000 men", "10 hommes", True),
        ("2.5 million trees", "2.500.000 Bäume", False),
        ("1,250 million tickets", "1,25 Milliarden Fahrkarten", False),
        ("from the 1800s", "aus dem 19. Jahrhundert", False),
        ("3 billion", "3 mil millones", False),
        ("3 billion", "3 milliards de dollars", False),
        ("3 million", "3 milliards", True),
        ("5 million", "5 Leute", True),
        ("2 to 3 million", "2 000 000 à 3 000 000", False),
        ("$ 4 million", "4 млн долларов", False),
        ("123,450,000", "1億2345万", False),
        ("12 million", "1.2亿", True),
        ("12,50,000", "1 250 000", False),
        ("at -5 °C", "bei 5 °C", True),
        ("at -5 °C", "bei −5 °C", False),
        ("at -20 °C", "در ۲۰- درجه", False),
        ("at -5 °C", "ein 5-Grad-Bad", True),
        ("32,000 tiles", "۳۲،۰۰۰ خانه", False),
        ("150 million km", "150 மில்லியன் km", False),
        ("150 million km", "১৫০ মিলিয়ন km", False),
        ("20 million", "2 करोड़", False),
        ("pages 3-5", "pages 3 à 5", False),
        ("give 2.5 mg", "donnez 25 mg", True),
        ("give 0.50 mg", "donnez 0,5 mg", False),
        ("give 1.5 mg", "donnez 5,1 mg", True),
        ("give 1.05 mg", "donnez 1,5 mg", True),
        ("give 0.5 mg", "donnez 5 mg", True),
        ("give 0 . 5 mg", "donnez 5 mg", True),
        ("give 0.25 mg", "donnez 25 mg", True),
        ("give 2.5 mg", "donnez 5 mg", True),
        ("give 2.5 mg", "donnez 2 mg", True),
        ("give .5 mg", "donnez 5 mg", True),
        ("give .5 mg", "donnez 0,5 mg", False),
        ("give 0.5 litres", "donnez un demi-litre", False),
        ("at 9.00", "à 9 h", False),
        ("at 12.30 a.m.", "à 0 h 30", False),
        ("at 2.30 p.m.", "à 14 h 30", False),
        ("items 1, 2 and 3", "points 1 , 2 et 3", False),
        ("call 555 123 4567", "appelez le 5551234567", False),
        ("since 1984", "depuis longtemps", True),
        ("at 2pm", "um 14 Uhr", False),
        ("at 2:30 PM", "um 14.30 Uhr", False),
        ("at 12 am", "um 0 Uhr", False),
        ("at two p . m .", "à 1400 heures", False),
        ("Fit 3 screws to the housing", "15 Schrauben am Gehäuse anbringen", True),
        ("Fit 3 to the housing", "15 am Gehäuse anbringen", True),
        ("I am 5 years old", "Tengo 17 años", True),
        ("The PM has 3 aides", "Le premier ministre a 15 aides", True),
        ("Read the valve", "1375 bar am Ventil ablesen", True),
        ("in 1945", "昭和20年に", False),
        ("in 1868", "明治 元 年 に", False),
        ("from 1945 to 1950", "昭和20年から25年まで", False),
        ("until 1868", "明治初年まで", False),
        ("its 1200th year, in 1987", "昭和62年に1200年", False),
        ("20 plants in 1945", "昭和20年に25の工場", True),
        ("Korea has 20 plants", "大韓民国には25の工場がある", True),
        ("Showa Denko says 20 Nm", "昭和電工によれば25Nm", True),
    ],
)
def test_numbers(source, target, differ):
    assert any(differing_numbers(source, target)) == differ
    assert any(differing_numbers(target, source)) == differ


@pytest.mark.parametrize(
    ("source", "target", "differ"),
    [
        ("Send %s to %s", "An %2$s geht %1$s", False),
        ("Send {} to {}", "An {1} geht {0}", False),
        ("Took %.2f s for %s", "%2$.250s brauchte %1$f s", False),
        ("Open %.250s", "%s öffnen", False),
        ("Send %s to 3 of %s", "An %2$s geht %1$s", True),
        ("50% off", "%50 indirim", False),
        ("50% off", "%60 indirim", True),
    ],
)
def test_a_placeholders_digits_are_no_number(source, target, differ):
    assert any(differing_numbers(source, target, is_strict=True)) == differ


@pytest.mark.parametrize(
    ("source", "target", "language", "differ"),
    [
        ("4 letters", "Quatro letras", "pt-BR", False),
        ("4 letters", "cinco letras", "pt-BR", True),
        ("4 letters", "quatrocentas letras", "pt", True),
        ("4 letters", "quatro letras", None, True),
        ("4 letters", "quatro letras", "mi", True),
        ("Start at zero", "Bei 0 beginnen", "de", False),
        ("two of 5", "2 von fünf", "de", False),
        ("3 screws, two at a time", "2 Schrauben, je zwei", "de", True),
        ("the 2nd day", "am zweiten Tag", "de", False),
        ("21 days", "vingt et un jours", "fr", False),
        ("with 2 cats", "с двумя кошками", "ru", False),
        ("the 12th to 19th century", "с XII по XIX век", None, False),
        ("the 12th century", "XIII век", "ru", True),
        ("12th", "बारहवां", "hi", False),
        ("Feb", "Tháng 2", "vi", False),
        ("Feb", "Tháng 3", "vi", True),
        ("6 January 1994", "1994-01-06", "lt", False),
        ("R^2", "R²", None, False),
        ("R^2", "R³", None, True),
        ("Excel&#8482;", "Excel™", None, False),
        ("3 days", "三日間", "ja", False),
        ("5 days", "fem dager", "nb", False),
        ("5 days", "pet dana", "sr-Latn", False),
        ("at -5 degrees", "bei fünf Grad", "de", True),
        ("2.5 days", "zwei Tage", "de", True),
    ],
)
def test_a_number_may_be_spelt_out(source, target, language, differ):
    assert any(differing_numbers(source, target, True, ("en", language))) == differ


def test_the_numbers_that_differ_are_given_as_written():
    assert differing_numbers("7 at -1.5", "7 bei 15 und 3") == (["-1.5"], ["15", "3"])
    assert differing_numbers("5 million", "5 Leute") == (["5 million"], ["5"])
