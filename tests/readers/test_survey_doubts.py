"""Where a sheet could mean two things, it is refused with a command that settles it."""

import pytest

import lpjmm

RING = "1>2 1>3 2>3 3>4 4>1 4>5 5>1"
ROWS = ("2,3", "3,", "4,", "1,5", "1,")
NAMED = "Ada>Bo Bo>Ada Bo>Cyd Cyd>Dov Dov>Ada"


def sheet(header, *patterns):
    rows = (p.format(n, cells) for p in patterns for n, cells in enumerate(ROWS, 1))
    return "\n".join([header, *rows, ""])


def in_groups(ties, *groups):
    return " ".join(f"{g}:{t[0]}>{g}:{t[2]}" for g in groups for t in ties.split())


def grid(yes, no, header="name,Q [Ada],Q [Bo],Q [Cyd],Q [Dov]"):
    rows = "Ada,,{y},{n},{n}\nBo,{y},,{y},{n}\nCyd,{n},{n},,{y}\nDov,{y},{n},{n},\n"
    return f"{header}\n{rows.format(y=yes, n=no)}"


# A file, words of its refusal, and the ties that the proposed command gives.
DOUBTS = [
    (
        sheet("dorp,id,f1,f2", "A,{},{}", "B,{},{}"),
        "repeat across 'dorp'",
        in_groups(RING, "A", "B"),
    ),
    (
        sheet("id,friend1,friend2", "{},{}") + "2,4,\n",
        "'2' have more than one row",
        RING.replace("2>3", "2>3 2>4"),
    ),
    (
        sheet("id,friend1,friend2", "{},{}").replace("2,3,\n", "2,3,99\n"),
        "'99' may be a code",
        RING,
    ),
    ("id,friend1,friend2\n1,2,\n2,0,3\n3,4,\n4,1,2\n", "'0' may be a code", "1>2 2>3 3>4 4>1 4>2"),
    (
        "a,b,friend1,friend2\n1,4,2,3\n2,5,3,\n3,1,4,\n4,2,1,5\n5,3,1,\n",
        "respondents may be in 'a' or in 'b'",
        RING,
    ),
    (
        "name,friend1,friend2\nAda,Xa,Xb\nBo,Xc,\nCyd,Xa,\nDov,Xb,\n",
        "Only 0% of those named",
        "Ada>Xa Ada>Xb Bo>Xc Cyd>Xa Dov>Xb",
    ),
    (grid("tak", "nie"), "no known scale", NAMED),
    (grid("1", "0").replace("\nDov", "\nDave"), "spell them alike", NAMED.replace("Dov>", "Dave>")),
    (
        "Name,Bo,Ada,Cyd,Dov,Eli\nAda,1,0,0,0,0\nBo,0,1,1,0,0\nCyd,0,0,0,1,0\nDov,0,1,0,0,0\n",
        "column(s) 'Eli' may be people",
        NAMED,
    ),
    (
        "from,to,close\na,b,Y\nb,a,Y\nc,d,N\ne,f,Y\ng,h,N\n",
        "'close' may say whether",
        "a>b b>a e>f",
    ),
    (
        "village,ego,alter\n" + "".join(f"{v},1,2\n{v},2,1\n{v},3,1\n" for v in "AB"),
        "repeat across 'village'",
        in_groups("1>2 2>1 3>1", "A", "B"),
    ),
    (
        "ego,alter,q\n"
        + "".join(
            f"{i},{j},{'tak' if i + j in {'ab', 'ba', 'cd'} else 'nie'}\n"
            for i in "abcd"
            for j in "abcd"
            if i != j
        ),
        "'q' may say whether",
        "a>b b>a c>d",
    ),
]


@pytest.mark.parametrize(("text", "words", "ties"), DOUBTS, ids=[doubt[1] for doubt in DOUBTS])
@pytest.mark.may_warn("no answers from", "not used")
def test_the_proposal_gives_the_right_network(tmp_path, run_check, follow, arcs, text, words, ties):
    (path := tmp_path / "my survey.csv").write_text(text)
    message = run_check(path)
    assert words in message
    assert list(arcs(follow(message)).values()) == [ties]
    with pytest.raises(lpjmm.InputError, match="Proposed options: ") as refusal:
        lpjmm.read_network(path)
    assert list(arcs(lpjmm.read_network(path, **refusal.value.options)).values()) == [ties]


def test_a_header_stays_text_in_the_proposed_command(tmp_path, run_check, follow, arcs):
    header = '"who, $(me)?",-f `x` 1,-f `x` 2'
    (path := tmp_path / "a.csv").write_text(sheet(header, "{},{}") + "2,4,\n")
    assert list(arcs(follow(run_check(path))).values()) == [RING.replace("2>3", "2>3 2>4")]


def test_a_school_is_not_taken_for_the_respondent(read):
    rows = [
        f"{school},{100 * school + n},{100 * school + n % 9 + 1},{100 * school + (n + 3) % 9 + 1}"
        for school in range(1, 27)
        for n in range(1, 10)
    ]
    network = read("\n".join(["school,pupil,friend1,friend2", *rows]))
    assert (len(network.nodes), network.adjacency.sum()) == (234, 468)


def test_an_absent_22_is_a_person_and_no_code(read):
    rows = [f"{n},{n + 1},{(n + 4) % 20 + 1}" for n in range(1, 21)]
    with pytest.warns(lpjmm.InputWarning):
        network = read("\n".join(["id,friend1,friend2", *rows]).replace("\n3,4,", "\n3,22,"))
    assert network.adjacency[0, 2, network.nodes.index("22")] == 1


def test_numbered_rows_are_not_taken_for_ids_that_restart(read, arcs):
    lines = sheet("class,id,friend1,friend2", "A,{},{}", "B,{},{}", "C,{},{}").split()
    text = "\n".join(f"{number or 'row'},{line}" for number, line in enumerate(lines))
    assert arcs(read(text)) == {"friend": in_groups(RING, "A", "B", "C")}


@pytest.mark.may_warn("duplicate row", "not used")
def test_named_columns_do_not_merge_groups_either(read, arcs):
    text = sheet("dorp,id,f1,f2", "A,{},{}", "B,{},{}")
    columns = {"source": "id", "target": ["f1", "f2"]}
    with pytest.raises(lpjmm.InputError, match="repeat across 'dorp'"):
        read(text, columns=columns)
    assert arcs(read(text, columns=columns | {"layer": "dorp"})) == {"A": RING, "B": RING}
    assert arcs(read(text, columns=columns | {"layer": None})) == {"layer1": RING}


@pytest.mark.parametrize(
    "text",
    [
        "Timestamp,name,town\n" + "".join(f"2025-03-0{n},p{n},x\n" for n in range(1, 7)),
        "id,item1,item2,item3,item4\n" + "".join(f"{n},1,2,2,{n % 3 + 1}\n" for n in range(1, 9)),
        "id,E1,E2,E3,E4,E5,E6,E7\n" + "".join(f"{n},1,{n % 2},1,0,1,0,1\n" for n in range(1, 6)),
    ],
)
def test_a_table_without_ties_gives_no_network(read, text):
    with pytest.raises(lpjmm.InputError, match=r"No ties were found|two-mode"):
        read(text)
