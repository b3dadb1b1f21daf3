"""Published trees and tables, with answers computed by other programs."""

import json
import shlex

import pytest

from tests.helpers import read_csv, shared_rows


@pytest.mark.parametrize("row", shared_rows("cases/expected.tsv", "case"))
def test_known_optimum(shared, compiled, napx, row):
    result = napx.json("solve", *shlex.split(row["arguments"]), *["--match=exact"] * (row["kind"] == "as-saved"))
    baseline, best = float(row["baseline_pd"]), float(row["expected_pd"])
    gain = best - baseline
    assert result["status"] == "proved" and result["cost"] <= result["budget"]
    assert result["baseline_pd"] == pytest.approx(baseline, rel=1e-11, abs=1e-9)
    assert -1e-8 * gain <= best - result["expected_pd"] <= 1e-6 * gain
    assert result["upper_bound"] >= best - 1e-8 * gain
    assert sum(edge["length"] * edge["survival"] for edge in result["edges"]) == pytest.approx(result["expected_pd"])


@pytest.mark.parametrize("row", shared_rows("programmes/expected.tsv", "case"))
def test_programme_with_a_known_optimum(shared, compiled, napx, row):
    result = napx.json("solve", *shlex.split(row["arguments"]))
    baseline, best = float(row["baseline_pd"]), float(row["expected_pd"])
    assert result["status"] == "proved" and result["cost"] <= result["budget"]
    assert all(cap["used"] <= cap["limit"] for cap in result["caps"])
    assert result["baseline_pd"] == pytest.approx(baseline, abs=1e-6)
    assert result["expected_pd"] == pytest.approx(best, abs=1e-6 * (best - baseline))
    assert result["upper_bound"] >= best - 1e-8 * (best - baseline) - 1e-9
    if row["case"] == "oppr-example":
        assert [entry["action"] for entry in result["actions"]] == ["F1_action", "F5_action"]


@pytest.mark.parametrize("row", shared_rows("lists/expected.tsv", "case"))
def test_list_as_an_agency_wrote_it(shared, compiled, napx, tmp_path, row):
    flags = *shlex.split(row["arguments"]), "--format", "json", "--matches", tmp_path / "matches.csv"
    done = napx("solve", *flags, status=int(row["exit"]))
    assert (row["says"] or "") in done.stderr
    if row["expected_pd"]:
        result = json.loads(done.stdout)
        assert [result[key] for key in ("baseline_pd", "expected_pd")] == pytest.approx(
            [float(row[key]) for key in ("baseline_pd", "expected_pd")], abs=1e-8
        )
    if row["species"]:
        matched = [each for each in read_csv(tmp_path / "matches.csv") if each["how"] not in ("none", "skipped")]
        assert len({each["tip"] for each in matched}) >= int(row["species"])
    if row["case"] == "epbc-mammals":
        assert "Phascolarctos_cinereus" in [entry["taxon"] for entry in json.loads(done.stdout)["selected"]]


@pytest.mark.parametrize("row", shared_rows("formats/expected.tsv", "file"))
def test_tree_as_a_real_program_wrote_it(shared, napx, row):
    is_bad = row["outcome"].startswith("error")
    result = napx.json("check", f"formats/{row['file']}", "--default-length", 1, status=2 * is_bad)
    if is_bad:
        assert row["outcome"].removeprefix("error: ") in result["problems"][0]
    else:
        assert (result["trees"], result["tips"]) == (int(row["trees"]), int(row["tips"]))
        assert result["total_pd"] == pytest.approx(float(row["total_pd"]), rel=1e-8)
        assert (napx("check", f"formats/{row['file']}", status=None).exit_code == 2) == (
            row["edges_without_length"] != "0"
        )


def test_primates(shared, napx):
    result = napx.json("check", "trees/primates-100.nex", "--tree-index", 100)
    assert (result["trees"], result["tips"]) == (100, 233)


def test_the_hard_case_stops_with_a_true_bound(shared, compiled, napx):
    result = napx.json("solve", "cases/hard.nwk", "cases/hard.csv", "--budget", 2696157, "--time-limit", 2)
    assert result["gap"] < 1e-3
    assert result["expected_pd"] <= 52395.408697 and result["upper_bound"] >= 52395.408695


def test_the_published_method_on_cycads(shared, napx):
    result = napx.json(
        "solve", "trees/cycads.nwk", "cases/cycads-small-costs.csv", "--budget", 150, "--method", "published"
    )
    assert 0.9 * 1783.850053105 <= result["expected_pd"] <= 1783.850053106 <= result["upper_bound"]


def test_one_plan_for_100_shark_trees(shared, compiled, napx, tmp_path):
    result = napx.json(
        "batch",
        "trees/sharks-100.nwk",
        "cases/sharks.csv",
        "--budget",
        44122256,
        "--out",
        tmp_path / "out",
        "--jobs",
        1,
    )
    plan = result["budgets"][0]["plan"]
    assert result["trees"] == 100 and plan["cost"] <= 44122256
    assert plan["baseline_pd"] == pytest.approx(35289.5818, abs=1e-4)
    assert plan["expected_pd"] - plan["baseline_pd"] >= 1294.7
    assert plan["upper_bound"] - plan["baseline_pd"] >= 1294.785 and plan["status"] == "proved" and plan["gap"] <= 1e-6
