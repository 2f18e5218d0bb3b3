"""The one-pass reader of whole numbers, against splitting each line in plain Python."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fvslib.readers.whole_numbers import whole_numbers

PLAIN = ["0", "7", "10", "305", "999999999"]
NOT_PLAIN = ["", "07", "00", "1000000000", "-1", "1.0", "1e1", "x", "7 ", "٣"]


def by_lines(text, separator, width):
    lines = [line for line in text.split("\n") if (line if separator else line.strip())]
    rows = [line.split(separator) for line in lines]
    is_plain = all(re.fullmatch("0|[1-9][0-9]{0,8}", field) for row in rows for field in row)
    if not is_plain or {len(row) for row in rows} != {width}:
        return None
    return [list(map(int, row)) for row in rows]


def parsed(text, separator, width):
    rows = whole_numbers(text.encode(), separator, width)
    return None if rows is None else rows.tolist()


@pytest.mark.parametrize("separator", [None, ",", "\t"])
@pytest.mark.parametrize("ending", ["", "\n", "\n\n"])
@pytest.mark.parametrize("field", PLAIN + NOT_PLAIN)
def test_one_field_in_each_place(separator, ending, field):
    for place in range(4):
        fields = ["1", "2", "3", "4"]
        fields[place] = field
        text = "{0}{gap}{1}\n{2}{gap}{3}".format(*fields, gap=separator or " \t") + ending
        assert parsed(text, separator, 2) == by_lines(text, separator, 2)
        assert field not in PLAIN or parsed(text, separator, 2)


@given(
    st.lists(st.sampled_from(["1", "0", "25", " ", "\t", ",", "\n", "1 2\n", "1,2\n"]), max_size=9),
    st.sampled_from([None, ",", "\t"]),
    st.integers(2, 3),
)
def test_any_mixture(pieces, separator, width):
    text = "".join(pieces)
    assert parsed(text, separator, width) == by_lines(text, separator, width)
