"""Units in headers, titles and notes are converted, or else refused."""

from datetime import date

import pytest
from sample_tables import CRAB, IN_KG, LANCE, LANDINGS, SQUID

from stockbook.inputs import InputError
from stockbook.runtime.hashes import digest


@pytest.mark.parametrize(
    "content",
    [
        "年,県,漁獲量（kg）\n" + IN_KG,
        "year,prefecture,catch [kg]\n" + IN_KG,
        "year,prefecture,catch_kg\n" + IN_KG,
        "表1 漁獲量（単位：kg）\n年度,県,漁 獲 量\n" + IN_KG,
        "Landings in kilograms\nyear,prefecture,catch\n" + IN_KG,
        "漁獲量 kg\n年,県,漁獲量\n" + IN_KG,
        '"単位：1,000トン"\n県,R1,R2\n福島,0.0135,0.0007\n茨城,0.002,0.041\n',
        "年,県,漁獲量\n,,(kg)\n" + IN_KG,
        "年,県,漁獲量\n" + IN_KG + "単位：kg\n※令和2年は暫定値\n",
        "年,県,漁獲量,単位\n" + IN_KG.replace("\n", ",kg\n"),
        "（千トン）\n,R1,R2\n福島,0.0135,0.0007\n茨城,0.002,0.041\n",
        "漁期年,福島(kg),茨城(トン)\n2019/20,13500,2\n2020/21,700,41\n",
    ],
)
def test_units_are_converted_and_named(read, content):
    frame = read(content)
    assert digest(frame) == digest(read(LANDINGS))
    assert any("is converted from" in sentence for sentence in frame.attrs["converted"])


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("年,県,漁獲量(尾)\n", "not a unit of mass"),
        ("年,県,漁獲量(俵)\n", "unknown"),
        ("（単位：俵）\n年,県,漁獲量\n", "unknown"),
        ("漁獲量（十トン）\n年,県,漁獲量\n", "unknown"),
        ("漁獲量（千尾）\n年,県,漁獲量\n", "does not fit"),
        ("year,prefecture,tonnes (kg)\n", "give one unit"),
        ("単位：kg\nyear,prefecture,tonnes\n", "give one unit"),
    ],
)
def test_a_unit_that_cannot_be_right_is_refused(read, head, message):
    with pytest.raises(InputError, match=message):
        read(head + IN_KG)


def test_units_of_other_tables(read):
    assert read("年,区分,尾数(百万尾)\n2020,m8,0.166\n", CRAB["survey"])["number"][0] == 166
    assert read("day,sample,length_cm\n1,a,3.3\n", LANCE["lengths"])["length"][0] == 33
    assert read("year,stock,tonnes (t)\n2020,a,195800\n", SQUID["catch"]).iloc[0, 2] == 195.8
    daily = read("単位：kg\n日付,努力量,漁獲量,平均体重(g)\nH.9.3.6,5,80,0.1\n", LANCE["catch"])
    assert list(daily.iloc[0]) == [date(1997, 3, 6), 5, 80, 0.1, 3]


def test_a_catch_without_a_unit_is_not_silently_in_thousands(read):
    frame = read("年,系群,漁獲量\n2020,秋季,66000\n", SQUID["catch"])
    assert "gives no unit" in frame.attrs["warnings"][0]


def test_a_catch_in_any_unit_keeps_to_one(read):
    with pytest.raises(InputError, match="both 't' and 'kg'"):
        read("day,effort,catch,unit\n1,1,2,t\n2,1,2000,kg\n", LANCE["catch"])


def test_a_depth_in_a_title_is_not_the_unit_of_the_catch(read):
    frame = read("Landings by depth in metres\n" + LANDINGS)
    assert digest(frame) == digest(read(LANDINGS))
    assert "not applied" in frame.attrs["warnings"][0]


def test_ordinary_words_in_a_title_are_not_units(read):
    assert read("Survey, crabs\nyear,class,number\n2020,m8,5\n", CRAB["survey"])["number"][0] == 5
    size = read("Males (M)\nyear,class,width,weight\n2020,m8,35,17\n", CRAB["size"])
    assert size["width"][0] == 35
