"""Each kind of doubt, beside the nearest file that leaves none."""

import datetime
import io
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import lpjmm
from lpjmm._base.errors import Doubt
from tests.readers.conftest import proposed
from tests.readers.gate_files import PEOPLE, answers, choices, survey, text, ties_of


@pytest.mark.parametrize(
    "waves",
    [
        ["w2", "w10", "w11"],
        ["pre", "mid", "post"],
        ["baseline", "followup"],
        ["First", "Second", "Third"],
        ["II", "III", "IV"],
        ["28/11/2020", "15/01/2021", "14/06/2021"],
        ["2019-11-15", "2020-02-20", "2020-05-18"],
        ["Q4 2019", "Q1 2020", "Q2 2020"],
        ["11/2019", "02/2020"],
        ["Fall 2019", "Spring 2020", "Fall 2020"],
        ["baseline", "6 months", "12 months"],
        ["-1", "0", "1"],
    ],
)
def test_the_waves_of_a_file_are_sorted(check, waves):
    rows = [(*pair, wave) for n, wave in enumerate(waves) for pair in choices(n)][::-1]
    network = check(text("from,to,wave", rows))
    assert list(network.layers) == waves
    assert [ties_of(network, n) for n in range(len(waves))] == [
        set(choices(n)) for n in range(len(waves))
    ]


@pytest.mark.parametrize(
    "waves", [["Sep", "Jan", "Jun"], ["fall", "spring"], ["98", "99", "00"], ["Nov-19", "Feb-20"]]
)
def test_waves_that_come_round_again_keep_their_rows_order(check, waves):
    rows = [(*pair, wave) for n, wave in enumerate(waves) for pair in choices(n)]
    assert list(check(text("from,to,wave", rows)).layers) == waves


def test_an_order_by_the_alphabet_is_not_believed(check, follow):
    rows = [(*p, wave) for n, wave in enumerate(["Dec", "Feb", "Oct"]) for p in choices(n)]
    message = check(text("from,to,wave", rows))
    orders = [follow(message, n).layers for n in range(len(proposed(message)))]
    assert ("Oct", "Dec", "Feb") in orders


def test_ordered_categories_order_the_waves():
    rows = [(*pair, wave) for n, wave in enumerate(["camp", "home"]) for pair in choices(n)]
    frame = pd.DataFrame(rows, columns=["from", "to", "wave"])
    frame["wave"] = pd.Categorical(frame["wave"], ["home", "camp"], ordered=True)
    assert lpjmm.read_network(frame).layers == ("home", "camp")


def test_waves_that_neither_names_nor_rows_order_are_asked_about(check, follow):
    rows = sorted((*pair, wave) for n, wave in enumerate(["x", "camp"]) for pair in choices(n))
    message = check(text("from,to,wave", rows))
    assert {follow(message, n).layers for n in (0, 1)} == {("x", "camp"), ("camp", "x")}


def test_files_in_the_shell_s_order_are_asked_about(check, follow):
    files = {f"wave{n}.csv": text("from,to", choices(n)) for n in (1, 10, 2)}
    network = follow(check(files, *files))
    assert network.layers == ("wave1", "wave2", "wave10")
    assert ties_of(network, 2) == set(choices(10))


def test_a_year_across_which_pairs_recur_gives_layers(check):
    rows = [(*pair, year) for year in (2021, 2019) for pair in choices(year, 5)]
    assert check(text("from,to,year", rows)).layers == ("2019", "2021")


def test_a_column_that_may_give_layers_is_asked_about(check, follow):
    rows = [(*pair, place) for n, place in enumerate(["home", "work"]) for pair in choices(n, 6)]
    message = check(text("from,to,setting", rows))
    assert [follow(message, n).layers for n in (0, 1)] == [("home", "work"), ("layer1",)]


def test_ids_that_restart_in_each_class_are_asked_about(check, follow):
    numbers = list("123456")
    rows = [(*pair, room) for n, room in enumerate("AB") for pair in choices(n, 2, numbers)]
    network = follow(check(text("from,to,class", rows)))
    assert len(network.nodes) == 12
    assert network.impossible.sum() == 72


@pytest.mark.parametrize(("twins", "asks"), [(("7", "07"), True), (("7", "7.0"), False)])
def test_a_leading_zero_may_make_another_id(check, follow, twins, asks):
    rows = [*choices(0, 3, list("12345678")), (twins[1], "9"), ("9", twins[0])]
    found = check(text("from,to", rows))
    networks = [follow(found, n) for n in (0, 1)] if asks else [found]
    assert [len(network.nodes) for network in networks] == [9, 10][: 1 + asks]


def test_two_spellings_with_a_tie_between_them_are_asked_about(check):
    assert "look alike" in check(text("from,to", [*choices(0), ("Ann", "ANN")]))


def test_a_node_table_with_both_spellings_keeps_them_apart(check):
    files = {"t.csv": text("from,to", [*choices(0), ("ANN", "Bo")])}
    files["p.csv"] = text("name", [[name] for name in (*PEOPLE, "ANN")])
    assert len(check(files, "t.csv", "--nodes", "p.csv").nodes) == 13


def test_zero_is_an_id_if_it_sends_and_asked_about_if_it_only_pads(check, follow):
    numbers = [str(n) for n in range(12)]
    assert len(check(text("from,to", choices(0, 3, numbers))).nodes) == 12
    rows = [*choices(0, 3, numbers[1:]), *((n, 0) for n in "13579")]
    network = follow(check(text("from,to", rows)))
    assert ties_of(network) == set(choices(0, 3, numbers[1:]))


def test_a_word_among_numbered_nodes_is_asked_about(check, follow):
    rows = choices(0, 3, [str(n) for n in range(1, 13)])
    assert ties_of(follow(check(text("from,to", [*rows, (3, "teacher")])))) == set(rows)


def test_whoever_only_declines_did_not_answer(check):
    rows = [pair for pair in choices(0) if pair[0] not in ("Bo", "Cy")]
    network = check(text("from,to", [*rows, ("Bo", "refused"), ("Cy", "nobody")]))
    assert list(network.nodes) == PEOPLE
    assert np.isnan(network.adjacency[0]).sum(axis=1).tolist() == [0, 11] + [0] * 10


def test_those_who_vanish_from_a_wave_are_missing_in_it(check):
    stayers = PEOPLE[:9]
    rows = [(*p, 1) for p in choices(0, 5)] + [(*p, 2) for p in choices(1, 5, stayers)]
    gaps = np.isnan(check(text("from,to,wave", rows)).adjacency)
    assert gaps.sum(axis=(1, 2)).tolist() == [0, 12 * 11 - 9 * 8]


def test_a_sparse_wave_has_no_absentees(check):
    rows = [(*pair, wave) for wave in (1, 2) for pair in choices(wave, 1)[wave::2]]
    assert not np.isnan(check(text("from,to,wave", rows), "--directed").adjacency).any()


def test_empty_rows_among_full_ones_are_asked_about(check, follow):
    message = check(survey([*answers(0)[:-2], ["Kim", "", "", ""], ["Lu", "", "", ""]]))
    assert [np.isnan(follow(message, n).adjacency).sum() for n in (0, 1)] == [22, 0]


def test_named_people_whom_the_node_table_lacks(check, follow):
    files = {"t.csv": text("from,to", choices(0)), "p.csv": text("name", zip(PEOPLE[1:]))}
    message = check(files, "t.csv", "--nodes", "p.csv")
    assert len(proposed(message)) == 1  # keeping them would not work, so it is not proposed
    assert ties_of(follow(message)) == {pair for pair in choices(0) if "Ann" not in pair}


def test_several_doubts_make_one_refusal(check, follow):
    rows = [(*pair, 1 + n % 4) for n, pair in enumerate(choices(0, 4, list("123456789")))]
    message = check(text("from,to,weight", [*rows, (1, 999, 1), (2, 999, 1), (10, 1, -9)]))
    network = follow(message)
    assert (len(network.nodes), np.isnan(network.adjacency).sum()) == (10, 1)


@pytest.mark.parametrize("column", ["a, b", 'say "so"', "-x", "it's $HOME", "a=b"])
def test_any_name_survives_a_printed_command(check, follow, column):
    rows = [(*pair, place) for n, place in enumerate(["home", "work"]) for pair in choices(n, 6)]
    quoted = '"' + column.replace('"', '""') + '"'
    assert follow(check(text(f"from,to,{quoted}", rows))).layers == ("home", "work")


def test_nodes_in_later_columns_are_found(check):
    rows = [(n + 1, "2020-01-0" + str(1 + n % 9), *p) for n, p in enumerate(choices(0))]
    assert ties_of(check(text("row,date,a,b", rows))) == set(choices(0))


def test_two_possible_pairs_of_columns_are_asked_about(check, follow):
    rows = [("x", "y", *a, *b) for a, b in zip(choices(0), choices(1)[::-1], strict=True)]
    message = check(text("p,q,a,b,c,d", rows), "--format", "edges")
    assert ties_of(follow(message)) == set(choices(0))


def test_a_table_of_people_is_no_edge_list(check):
    rows = [(name, 150.5 + n, 40.25 + n) for n, name in enumerate(PEOPLE)]
    assert "No ties were found" in check(text("name,height,mass", rows))


def test_a_list_of_all_pairs_takes_its_flag(check):
    rows = [(*pair, int(pair in choices(0))) for pair in permutations(PEOPLE, 2)]
    assert ties_of(check(text("i,j,x", rows))) == set(choices(0))


def test_half_of_all_pairs_under_a_directed_header(check, follow):
    pairs = list(combinations(PEOPLE, 2))[::3]
    message = check(text("sender,receiver", pairs))
    assert [follow(message, n).directed for n in (0, 1)] == [(False,), (True,)]


def test_graphs_over_different_people_are_never_laid_over_each_other():
    graphs = {"a": nx.path_graph(5), "b": nx.cycle_graph(7)}
    with pytest.raises(Doubt) as refusal:
        lpjmm.read_network(graphs)
    network = lpjmm.read_network(graphs, **refusal.value.options)
    assert (len(network.nodes), (network.adjacency == 1).sum()) == (12, 22)


def test_a_survey_tool_s_columns_are_no_node_columns(read):
    header = "IPAddress,RecipientEmail,LocationLatitude,name,age,friend1,friend2,friend3"
    rows = [
        (f"192.0.2.{n}", f"{r[0]}@example.org", 40 + n, r[0], 20 + n, *r[1:])
        for n, r in enumerate(answers(0))
    ]
    assert [*read(text(header, rows)).node_data] == ["age"]
    assert read(text(header, rows), attribute="LocationLatitude").attribute.max() == 51


def test_dates_in_a_workbook_are_waves(read):
    days = [datetime.date(2021, 3, 1), datetime.date(2020, 9, 1)]
    rows = [(*pair, day) for n, day in enumerate(days) for pair in choices(n)]
    pd.DataFrame(rows, columns=["from", "to", "wave"]).to_excel(book := io.BytesIO(), index=False)
    assert ties_of(read(book.getvalue(), name="t.xlsx")) == set(choices(1))


def test_a_network_too_large_to_fit_is_described_and_then_refused(check, capsys):
    network = check(text("from,to", [(f"n{n}", f"n{n + 1}") for n in range(6000)]), "--directed")
    assert "6001 nodes" in str(network)
    with pytest.raises(lpjmm.InputError, match="limit is 5,000"):
        lpjmm.fit(network, model="lpcm", groups=2)
    with pytest.raises(lpjmm.InputError, match="too many to list"):
        network.mask(0.1)


def test_a_row_of_nothing_but_gaps_is_no_tie(check):
    assert (
        list(check(text("from,to,weight", [("NA",) * 3, *((*p, 2) for p in choices(0))])).nodes)
        == PEOPLE
    )


def test_attributes_in_dicts_are_not_lost_below_a_title(check):
    rows = [(*pair, "{'weight': 2}") for pair in choices(0)]
    assert "two ids and a dict" in check(text("Our study,,", rows))


def test_ids_with_decimals_in_a_survey_with_an_absent_pupil(check):
    rows = [[f"{cell}.0" for cell in row] for row in answers(0, [*map(str, range(1, 13))])]
    assert len(check(survey(rows[1:])).nodes) == 12


def test_classes_with_the_same_ids_do_not_add_up_to_a_list_of_all_pairs(check):
    pairs = list(permutations("123456", 2))
    rows = [(*p, room, n % 2) for k, room in enumerate("ABC") for n, p in enumerate(pairs[k::3])]
    message = check(text("from,to,class,x", rows), "--within", "class")
    assert "may say whether a row is a tie" in message
