"""The annotated tree and the plots."""

from pathlib import Path
from xml.etree import ElementTree

import dendropy
import pytest
from Bio import Phylo

import napx_cli
from tests.helpers import AWKWARD_NAMES, CRANES, write, write_awkward_case, write_hard_case


@pytest.mark.parametrize("awkward", [False, True])
def test_dendropy_and_napx_read_the_annotated_tree_back(napx, awkward):
    case = write_awkward_case() if awkward else CRANES
    result = napx.json("solve", *case, "--budget", "40%", "--annotated-tree", "t.nex")
    nodes = list(dendropy.Tree.get(path="t.nex", schema="nexus").postorder_node_iter())
    funded = {entry["taxon"] for entry in result["selected"]}
    for node, edge in zip(nodes[:-1], result["edges"], strict=True):
        assert (node.taxon and node.taxon.label, node.edge.length) == (edge["label"], edge["length"])
        assert float(node.annotations.get_value("survival")) == edge["survival"]
        assert int(node.annotations.get_value("funded")) == any(tip.taxon.label in funded for tip in node.leaf_iter())
    assert napx.json("solve", "t.nex", case[1], "--budget", "40%")["edges"] == result["edges"]


def test_biopython_reads_the_annotated_tree_back(napx):
    result = napx.json("solve", *CRANES, "--budget", "2M", "--annotated-tree", "t.nex")
    clades = list(Phylo.read("t.nex", "nexus").find_clades(order="postorder"))[:-1]
    assert [(c.name, c.branch_length) for c in clades] == [(e["label"], e["length"]) for e in result["edges"]]


def test_the_annotated_tree_is_the_users_own(napx):
    table = write("t.csv", "taxon,a,b,c,u\nA,0,1,1,5\nB,0,1,1,\nC,0,1,1,\nD,0,1,1,\n")
    tree = write("t.nwk", "((A:1,B:2,C:3)'my clade':4,((D:1):2)95:3):6;")
    napx("solve", tree, table, "--budget", 1, "--root-edge", "--annotated-tree", "t.nex")
    before, after = (napx_cli.load(name, table, root_edge=True).tree for name in (tree, "t.nex"))
    assert (after.labels.tolist(), after.parent.tolist(), after.length.tolist()) == (
        before.labels.tolist(),
        before.parent.tolist(),
        before.length.tolist(),
    )


def svg_text(name):
    return "\n".join(ElementTree.parse(name).getroot().itertext())


@pytest.mark.parametrize(("name", "magic"), [("t.png", b"\x89PNG"), ("t.PDF", b"%PDF"), ("t.svg", b"<?xml")])
def test_plot_formats(napx, name, magic):
    napx("solve", *CRANES, "--budget", "2M", "--plot", name)
    assert Path(name).read_bytes().startswith(magic)


def test_names_stay_text_in_a_plot(napx):
    napx("solve", *write_awkward_case(), "--budget", 3, "--plot", "t.svg")
    assert all(name in svg_text("t.svg") for name in (*AWKWARD_NAMES, "Funded taxon") if name.isprintable())


@pytest.mark.parametrize(("tips", "budget"), [(1, "0"), (100, "0"), (100, "100%"), (480, "100%")])
def test_every_size_of_tree_is_drawn(napx, tips, budget):
    napx("solve", *write_hard_case(tips)[:2], "--budget", budget, "--plot", "t.svg")
    assert f"{tips * (budget != '0')} of {tips} taxa funded" in svg_text("t.svg")


def test_the_curve_plot_has_three_curves(napx):
    napx("curve", *CRANES, "--steps", 4, "--plot", "c.svg")
    assert all(label in svg_text("c.svg") for label in ("Best plan", "Greedy", "EDGE2"))
