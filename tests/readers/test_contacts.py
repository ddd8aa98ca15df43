"""Contact lists."""

import pytest

from lpjmm import InputError

PAIRS = ["1 2", "2 1", "3 4", "2 3", "4 1", "1 2", "5 2", "3 5"]
TIMED = "".join(f"{20 * number} {pair} 1A 2B\n" for number, pair in enumerate(PAIRS, 1))


@pytest.mark.may_warn("not used", "threshold drops")
def test_contacts_add_up_before_the_threshold(gives):
    gives("a.dat", TIMED, "1-2", "not used: the columns after the third", threshold=3)


@pytest.mark.may_warn("not used", "threshold drops")
def test_contacts_may_have_a_direction(gives):
    gives("a.dat", TIMED, "1>2", threshold=2, directed=True)


@pytest.mark.may_warn("not used", "threshold drops")
def test_a_header_may_name_the_time(gives):
    gives("a.dat", "t i j Ci Cj\n" + TIMED, "1-2", "'t', 'Ci', 'Cj'", threshold=3, directed=False)


def test_a_first_column_that_may_be_a_layer_is_a_question(gives):
    text = "".join(f"{1 + number // 4} {pair}\n" for number, pair in enumerate(PAIRS))
    gives("a.dat", text, InputError("(?s)format='contacts'.*format='multiplex'"))
