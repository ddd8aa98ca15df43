"""Questions with a column a person, answers in words, and those who did not answer."""

import numpy as np
import pandas as pd
import pytest

import lpjmm

HEAD = "name,Talk [Ada],Talk [Bo],Talk [Cyd],Talk [Dov]\n"
OFTEN = HEAD + "Ada,me,Daily,Never,Monthly\nBo,Weekly,,Never,\nCyd,Never,Never,,Daily\n"
NAN = np.nan


@pytest.mark.may_warn("no answers from")
def test_a_scale_gives_weights_and_gaps_are_missing(read):
    network = read(OFTEN)
    expected = [[0, 3, 0, 1], [2, 0, 0, NAN], [0, 0, 0, 3], [NAN, NAN, NAN, 0]]
    np.testing.assert_array_equal(network.weights[0], expected)
    assert "'Never' as 0, 'Monthly' as 1, 'Weekly' as 2, 'Daily' as 3" in "".join(network.notes)


@pytest.mark.may_warn("no answers from", "threshold drops", "took the larger")
def test_a_threshold_and_no_direction(gives):
    gives(
        "a.csv", OFTEN, {"Talk": "Ada-Bo Cyd-Dov"}, "drops 1 of the 4", threshold=2, directed=False
    )


def test_codes_for_yes_and_no_need_the_answers(gives):
    text = HEAD + "Ada,,1,2,2\nBo,2,,1,2\nCyd,2,2,,1\nDov,1,2,2,\n"
    gives("a.csv", text, lpjmm.InputError("if 1 is yes and 2 is no"))
    gives("a.csv", text, {"Talk": "Ada>Bo Bo>Cyd Cyd>Dov Dov>Ada"}, answers=[2, 1])


def test_several_ticks_in_a_cell_give_a_layer_each(gives):
    text = HEAD + 'Ada,,"Work, Play",,\nBo,Work,,,\nCyd,,,,Play\nDov,,,,\n'
    gives("a.csv", text, {"Talk:Play": "Ada>Bo Cyd>Dov", "Talk:Work": "Ada>Bo Bo>Ada"})


def qualtrics(columns, rows):
    """`columns` are codes with their texts."""
    frame = pd.DataFrame([list(columns.values()), *rows], columns=list(columns))
    return frame.to_csv(index=False)


PEOPLE = ["Lee, Zoë", "Fox, Bo", "Eng, Cyd", "Abe, Dov", "Mori, Eli"]
START = {"StartDate": "Start Date", "Finished": "Finished", "Q1": "Your name"}


@pytest.mark.may_warn("no answers from")
def test_qualtrics_with_typed_names_lost_texts_and_a_choice_of_nobody(read, arcs):
    choices = dict(enumerate([*PEOPLE, "nobody in my class"], 1))
    columns = START | {
        f"Q2_{n}": f"Pal_{n} - Pal? - {name * (n > 2)}" for n, name in choices.items()
    }
    columns |= {f"Q3_{n}": f"Help_{n} - Help? - {name}" for n, name in choices.items()}
    answers = {"zoe lee": ".1......1...", "Bo Fox": "1...1......1", "Eng Cyd": "...1..1....."}
    rows = [["1/2/2025", "1", me, *(c.strip(".") for c in row)] for me, row in answers.items()]
    rows.append(["1/2/2025", "0", "Dov Abe", "1", *[""] * 11])
    network = read(qualtrics(columns, rows))
    assert [np.argwhere(layer == 1).tolist() for layer in network.adjacency] == [
        [[0, 3], [0, 4], [1, 4], [2, 1], [4, 0]],
        [[2, 4], [4, 2]],
    ]
    assert network.nodes == ("Bo Fox", "Dov Abe", "Eng Cyd", "Mori, Eli", "zoe lee")
    assert np.isnan(network.adjacency).any(axis=2).tolist() == [[0, 0, 0, 1, 0], [0, 1, 0, 1, 0]]


def test_qualtrics_with_a_box_for_each_person_and_activity(read, arcs):
    names = ["A Lee", "B Fox", "C Eng", "D Abe"]
    doings = ["Wrote", "Taught", "I did not do any of these"]
    columns = {
        "RecipientLastName": "Recipient Last Name",
        "RecipientFirstName": "Recipient First Name",
    }
    for (n, name), (m, doing) in (
        (a, b) for a in enumerate(names, 1) for b in enumerate(doings, 1)
    ):
        columns[f"do_{n}_{m}"] = f"Did - {name} - {doing}"
    rows = [[name[2:], name[0], *[""] * 12, n + 1] for n, name in enumerate(names)]
    rows[0][5], rows[1][9], rows[2][4], rows[3][2] = "Wrote", "Taught", doings[2], "Wrote"
    network = read(qualtrics(columns | {"ID": "ID"}, rows))
    assert arcs(network) == {"do_1": "A Lee>B Fox D Abe>A Lee", "do_2": "B Fox>C Eng"}


def test_an_export_may_be_its_own_node_table(read):
    columns = START | {"Q2": "Age", "Q3": "Friends"}
    named = {"Ada": "Bo,Cyd", "Bo": "Ada", "Cyd": "Dov", "Dov": ""}
    text = qualtrics(columns, [["1/2/2025", "1", me, len(me), named[me]] for me in named])
    for people in (None, text):
        network = read(text, people, "Q2", id_column=people and "Q1")
        assert (network.attribute.tolist(), network.adjacency.sum()) == ([3, 2, 3, 3], 4)


@pytest.mark.may_warn("no answers from")
def test_names_with_commas_in_lists(gives):
    text = 'me,pals\n"Lee, A","Fox, B, Eng, C"\n"Fox, B","Abe, D; Lee, A"\n"Eng, C","Lee, A"\n'
    ties = "Eng, C>Lee, A Fox, B>Abe, D Fox, B>Lee, A Lee, A>Eng, C Lee, A>Fox, B"
    gives("a.csv", text, {"pals": ties})


@pytest.mark.may_warn("no answers from")
def test_those_without_a_row_are_missing(read):
    text = "id,friend1,friend2\na,b,d\nb,c,\nc,a,\n"
    assert np.isnan(read(text).adjacency[0]).sum(axis=1).tolist() == [0, 0, 0, 3]
    network = read(text, "id\na\nb\nc\nd\ne\n")
    assert np.isnan(network.adjacency[0]).sum(axis=1).tolist() == [0, 0, 0, 4, 4]
    both_ways = read(text, "id\na\nb\nc\nd\ne\n", directed=False).adjacency[0]
    np.testing.assert_array_equal(both_ways[3], [1, NAN, NAN, 0, NAN])


@pytest.mark.parametrize("index", [None, 0])
@pytest.mark.may_warn("no answers from")
def test_a_data_frame_of_ticks(tmp_path, arcs, index):
    (path := tmp_path / "a.csv").write_text(HEAD + "Ada,,1,,\nBo,1,,1,\nCyd,,,,1\n")
    network = lpjmm.read_network(pd.read_csv(path, index_col=index))
    assert arcs(network) == {"Talk": "Ada>Bo Bo>Ada Bo>Cyd Cyd>Dov"}
    assert np.isnan(network.adjacency).sum() == 3


def test_questions_name_their_layers(gives):
    text = "a,b,c,d,me\nq,r,s,,p\np,,r,,q\ns,,p,q,r\np,,,,s\n"
    expected = {"one": "p>q p>r q>p r>s s>p", "two": "p>s q>r r>p r>q"}
    questions = {"one": "a:b", "two": ["c", "d"]}
    gives("a.csv", text, expected, questions=questions, columns={"source": "me"})
    gives("a.csv", text, lpjmm.InputError("questions must map"), questions=["a"])
