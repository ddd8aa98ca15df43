"""Small files that a guess would misread. Each is read rightly, at once or by a printed command."""

from pathlib import Path

import numpy as np
import pytest

import lpjmm

FOLDER = Path(__file__).parents[1] / "data" / "reading"


@pytest.fixture(autouse=True)
def _in_the_folder(monkeypatch):
    monkeypatch.chdir(FOLDER)


def facts(network):
    """The nodes; and for each layer its ties, with > if they are directed, and missing pairs."""
    layers = []
    for number, (ties, directed) in enumerate(
        zip(network.adjacency, network.directed, strict=True)
    ):
        gaps = np.isnan(ties) & (
            True if network.impossible is None else ~network.impossible[number]
        )
        tied, missing = (int(cells.sum()) // (2 - directed) for cells in (ties == 1, gaps))
        layers.append(f"{tied}{'>' * directed}" + f"?{missing}" * bool(missing))
    return f"{len(network.nodes)}: {' '.join(layers)}"


def in_r(name, ties, nodes):
    return f"{name} --sheet {ties} --nodes {name} --nodes-sheet {nodes}"


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("01-flag-column.csv", "8: 16>"),
        ("02-r-graph-type.rds", "8: 16> 16>"),
        (in_r("03-no-id-column.RData", "net", "people"), "8: 16>"),
        (in_r("04-ids-from-0.RData", "Y", "X"), "8: 16>"),
        ("06-leavers.rds", "8: 16> 12>?26"),
        ("09-ten-choices-two-waves.csv", "16: 48>?30 74>?30"),
        ("11-two-header-rows.csv", "8: 16> 16>"),
        ("15-waves-backwards.csv", "20: 82 80"),
        ("16-absent-rows.csv", "36: 111>?245"),
        ("16b-blank-rows.csv --nodes 16b-people.csv", "12: 27>?33"),
        ("17-float-ids.csv", "12: 24"),
        ("17b-case-ids.csv", "12: 24"),
        ("17c-space-ids.csv", "5: 5"),
        ("18b-column-as-event.csv --two-mode", "17: 23"),
        ("19-sender-receiver.csv", "12: 24>"),
        ("21-dont-know.csv", "12: 35>?20"),
        ("23-not-completed.csv", "12: 28>?33"),
        ("24-preview.csv", "12: 32>?11"),  # the preview is the only row of the twelfth
        ("25-na-edges.rds", "8: 19>?7"),
        ("26-siena-codes.dat", "8: 14>?1"),
    ],
)
def test_what_the_file_settles_is_read(run_check, words, expected):
    assert facts(run_check(*words.split())) == expected


@pytest.mark.parametrize(
    ("words", "cause", "expected"),
    [
        ("07-list-of-classes.rds", "class_a", "21: 42>"),
        ("08-three-names-a-line.csv", "more than two columns", "8: 16>"),
        ("08b-four-by-four.csv", "other than 0 and 1", "4: 6"),
        ("10-wide-edge-list.csv", "send_col", "8: 16>"),
        ("14-nobody-99.csv", "'99'", "36: 137>"),
        ("14b-weight-99.csv", "'99'", "12: 20?4"),
        ("15b-years-pooled.csv", "'year'", "12: 24 24"),
        ("18-person-event.csv", "'event'", "17: 24"),
        ("19b-one-reversed-row.csv", "both ways", "12: 24"),
        ("20-answers-as-people.csv", "'my mum'", "12: 28>?11"),
    ],
)
def test_the_first_command_of_a_refusal_is_right(run_check, follow, words, cause, expected):
    message = run_check(*words.split())
    assert cause in message
    assert facts(follow(message)) == expected


@pytest.mark.parametrize("name", ["22-record-ids.csv", "22b-choice-codes.csv"])
def test_the_codes_of_choices_are_not_taken_for_respondents(run_check, name):
    assert "codes of the choices" in run_check(name)


def test_the_rows_of_r_count_from_one(run_check):
    network = run_check(*in_r("04b-ids-from-0.RData", "ties", "X").split(), "--attribute", "age")
    assert facts(network) == "8: 14>"
    assert "without a tie, kept: 8" in str(network)
    assert network.attribute.tolist() == list(range(10, 18))


@pytest.mark.parametrize("people", ["05-labelled-codes.dta", "05b-haven-na-values.rds"])
def test_labelled_and_declared_codes_are_missing(people):
    ages = lpjmm.read_network("05-ties.csv", people, "age").attribute
    assert (np.isnan(ages).sum(), np.nanmax(ages)) == (2, 14)


def test_an_age_of_999_is_asked_about(run_check, follow):
    message = run_check("13-ties.csv", "--nodes", "13-age-999.csv", "--attribute", "age")
    assert np.isnan(follow(message).attribute).sum() == 2
    assert follow(message, 1).attribute.max() == 999


def test_waves_and_marks(run_check):
    assert run_check("15-waves-backwards.csv").layers == ("w1", "w2")
    assert run_check("26-siena-codes.dat").impossible.sum() == 14
