import ast
import inspect
import re
from pathlib import Path

import pytest

import lpjmm
from lpjmm._base.advice import for_the_command, option
from lpjmm._cli import main

NODES = [
    node
    for path in Path(lpjmm.__file__).parent.rglob("*.py")
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
]


def arguments_of(function, place):
    calls = [n for n in NODES if isinstance(n, ast.Call) and ast.unparse(n.func) == function]
    return {c.args[place].value for c in calls if isinstance(c.args[place], ast.Constant)}


def test_advice_names_only_arguments_and_flags_that_exist(capsys):
    for command in ("analyze", "fit"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
    flags = set(re.findall("--[a-z-]+", capsys.readouterr().out))
    entrances = (lpjmm.read_network, lpjmm.analyze, lpjmm.fit, lpjmm.Fit.save, lpjmm.Fit.outcomes)
    arguments = {name for function in entrances for name in inspect.signature(function).parameters}
    names = arguments_of("option", 0)
    assert len(names) > 20
    assert {*names, *re.findall(r"(\w+)=", " ".join(arguments_of("either", 0)))} <= arguments
    with for_the_command():
        named = {*map(option, names), *re.findall("--[a-z-]+", " ".join(arguments_of("either", 1)))}
    assert named <= flags


def test_no_message_spells_out_an_option():
    docstrings = {id(node.value) for node in NODES if isinstance(node, ast.Expr)}
    texts = [n.value for n in NODES if isinstance(n, ast.Constant) and id(n) not in docstrings]
    assert [t for t in texts if isinstance(t, str) and re.search("the option [a-z]", t)] == []


def test_the_command_gives_its_flag_and_leaves_a_users_words_alone(tmp_path, capsys):
    path = tmp_path / "the option nodes.csv"
    path.write_text("a\nb\nc\n")
    assert main(["check", str(path), "--format", "edges"]) == 1
    assert re.search("the option nodes.csv.* --separator", capsys.readouterr().err)
    with pytest.raises(lpjmm.InputError, match="option separator"):
        lpjmm.read_network(path, format="edges")
