"""Marks of absence, and names or codes that could be taken for other people."""

import io

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from tests.readers.gate_files import PEOPLE, answers, choices, survey, text, ties_of

ABSENT, CONTENT = "Di", "Jo"  # both name nobody, but only the first did not answer
NUMBER = {name: number for number, name in enumerate(PEOPLE, 1)}
TIES = {pair for pair in choices(0) if pair[0] not in (ABSENT, CONTENT)}


def silent(network):
    rows = np.isnan(network.adjacency[0]).sum(axis=1) == len(network.nodes) - 1
    return [str(network.nodes[row]) for row in np.flatnonzero(rows)]


def rows_of():
    return [[row[0], "", "", ""] if row[0] in (ABSENT, CONTENT) else row for row in answers(0)]


@pytest.mark.parametrize(
    ("column", "there", "away"),
    [
        ("participated", 1, 0),
        ("absent", "", "x"),
        ("Consent", "yes", "no"),
        ("Date submitted", "2024-05-01 10:00:00", ""),
    ],
)
def test_a_column_says_who_took_part(check, column, there, away):
    rows = [[*row, away if row[0] == ABSENT else there] for row in rows_of()]
    network = check(text(f"name,friend1,friend2,friend3,{column}", rows))
    assert (ties_of(network), silent(network)) == (TIES, [ABSENT])


@pytest.mark.may_warn("no answers from")
def test_a_node_table_says_who_took_part(read):
    people = text("name,responded", [(name, int(name != ABSENT)) for name in PEOPLE])
    assert silent(read(text("from,to", sorted(TIES)), people)) == [ABSENT]


def test_a_row_with_nothing_but_its_id_is_no_answer(check):
    rows = [[*row, *(["", "", ""] if row[0] == ABSENT else [12, "f", "Y"])] for row in rows_of()]
    message = check(text("name,friend1,friend2,friend3,age,sex,smokes", rows))
    assert "'Jo' name nobody" in message  # the other one is settled


@pytest.mark.parametrize("zeros", [True, False])
def test_a_roster_marks_the_absent(check, zeros):
    rows = [[a, *(1 if (a, b) in TIES else "0" * zeros for b in PEOPLE)] for a in PEOPLE]
    if zeros:
        rows = [[*row, int(row[0] == ABSENT)] for row in rows]
    else:
        rows[PEOPLE.index(ABSENT)][1] = "absent"
    header = ",".join(["name", *(f"Friend [{name}]" for name in PEOPLE), *["absent"] * zeros])
    network = check(text(header, rows), "--empty-rows", "nobody")
    assert (ties_of(network), silent(network)) == (TIES, [ABSENT])


def saved(frame, kind, labels, folder, **more):
    if kind == "dta":
        frame.to_stata(buffer := io.BytesIO(), write_index=False, value_labels=labels)
        return buffer.getvalue()
    pyreadstat.write_sav(frame, path := folder / "s.sav", variable_value_labels=labels, **more)
    return path.read_bytes()


FRIENDS = ["friend1", "friend2", "friend3"]


@pytest.mark.parametrize("kind", ["dta", "sav"])
@pytest.mark.may_warn("no answers from", "not used")
def test_a_refusal_among_labelled_choices_is_no_empty_row(read, tmp_path, kind):
    rows = [[NUMBER.get(cell, 99 * (row[0] == ABSENT)) for cell in row] for row in rows_of()]
    labels = {
        name: {0: "nobody"} | {99: "refused"} if kind == "dta" else {0: "nobody"}
        for name in FRIENDS
    }
    more = {"missing_ranges": {name: [99] for name in FRIENDS}} if kind == "sav" else {}
    data = saved(pd.DataFrame(rows, columns=["id", *FRIENDS]), kind, labels, tmp_path, **more)
    assert silent(read(data, name=f"s.{kind}")) == [str(NUMBER[ABSENT])]


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_choices_are_matched_by_their_labels_where_the_codes_differ(read, tmp_path, kind):
    code = {name: number for number, name in enumerate(PEOPLE[::-1], 1)}
    rows = [[NUMBER[who], who, *map(code.get, named)] for who, *named in answers(0)]
    labels = {column: {number: name for name, number in code.items()} for column in FRIENDS}
    data = saved(pd.DataFrame(rows, columns=["id", "name", *FRIENDS]), kind, labels, tmp_path)
    assert ties_of(read(data, name=f"s.{kind}")) == set(choices(0))


def test_ends_that_were_encoded_apart(read):
    frame = pd.DataFrame(sorted(TIES), columns=["ego", "alter"]).astype("category")
    frame.to_stata(buffer := io.BytesIO(), write_index=False)
    assert ties_of(read(buffer.getvalue(), name="s.dta")) == TIES


def test_denmark_is_no_do_not_know(check):
    rows = [("SE", "DK"), ("FI", "DK"), ("DE", "SE"), ("SE", "DE"), ("NL", "FI")]
    assert ties_of(check(text("from,to", rows), "--directed")) == set(rows)


@pytest.mark.parametrize("word", ["(none)", "N/A (no friends)", "No one"])
def test_ways_to_name_nobody(check, word):
    assert ties_of(check(text("from,to", [*choices(0), ("Bo", word)]))) == set(choices(0))


def test_other_is_asked_about(check):
    assert "'Other'" in check(text("from,to", [*choices(0), ("Bo", "Other")]))
    assert "'Other'" in check(survey([["Ann", "Bo", "Cy", "Other"], *answers(0)[1:]]))


def test_a_code_below_the_ids_shows_by_its_popularity(check, follow):
    numbers = [str(number) for number in range(101, 121)]
    rows = [*choices(0, 3, numbers), *((node, 99) for node in numbers[::2])]
    assert ties_of(follow(check(text("ego,alter", rows)))) == set(choices(0, 3, numbers))


@pytest.mark.parametrize("header", ["name1,name2", "Person A,Person B", "V1,V2", "winner,loser"])
def test_plain_headers_above_names(check, header):
    assert ties_of(check(text(header, choices(0)))) == set(choices(0))


def test_names_beside_their_ids(check):
    rows = [(NUMBER[a], NUMBER[b], a, b) for a, b in choices(0)]
    network = check(text("from,to,from_name,to_name", rows))
    assert ties_of(network) == {(str(a), str(b)) for a, b, *_ in rows}


def test_named_clubs_beside_numbered_people_are_no_codes(check, follow):
    rows = [(person, club) for person in range(1, 41) for club in ("chess", "choir")[person % 2 :]]
    assert len(follow(check(text("person,club", rows))).nodes) == 42
    assert len(check(text("person,club", rows), "--two-mode").nodes) == 42
