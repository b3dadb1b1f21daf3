import inspect
from dataclasses import fields
from decimal import Decimal

import pytest

import napx_cli
from napx_cli.inputs.settings import InputSettings
from tests.helpers import CRANES


def test_the_public_names():
    assert sorted(napx_cli.__all__) == [
        *("InputError", "Plan", "Problem", "__version__", "curve", "evaluate", "load", "rank", "score", "solve")
    ]
    assert all(getattr(napx_cli, name) for name in napx_cli.__all__)


def test_load_takes_every_input_flag():
    keywords = list(inspect.signature(napx_cli.load).parameters)[2:]
    assert keywords == [field.name for field in fields(InputSettings)]


def test_the_api_and_the_command_agree(napx):
    problem = napx_cli.load(*CRANES, lock_out="Balearica regulorum")
    plan = napx_cli.solve(problem, 2.5e6)
    result = napx.json("solve", *CRANES, "--budget", "2.5M", "--lock-out", "Balearica regulorum")
    for name in ("method", "status", "epsilon", "budget", "cost", "total_pd", "baseline_pd", "expected_pd", "gap"):
        assert getattr(plan, name) == result[name]
    assert [entry._asdict() for entry in plan.selected] == result["selected"]
    assert [edge._asdict() for edge in plan.edges()] == result["edges"]
    assert napx_cli.score(problem, [entry.taxon for entry in plan.selected]).expected_pd == plan.expected_pd


def test_a_float_budget_means_the_digits_typed():
    assert napx_cli.solve(napx_cli.load(*CRANES), 0.3).budget == Decimal("0.3")


def test_bad_input_raises_the_one_error():
    with pytest.raises(napx_cli.InputError, match="nearest: 'Grus_grus'"):
        napx_cli.score(napx_cli.load(*CRANES), ["Grus gruss"])
    with pytest.raises(napx_cli.InputError, match="--method"):
        napx_cli.solve(napx_cli.load(*CRANES), 1, method="magic")
