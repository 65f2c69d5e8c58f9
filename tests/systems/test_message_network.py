import pytest
import sympy as sp

import derive

CLEAN = ",A,B,C\nA,0,1.5,2\nB,1,0,0\nC,0.25,1200,0\n"
LINE = {
    "model": "message-network",
    "message_length": 1,
    "capacity": 10_000,
    "channel": [{"from": "A", "to": "B", "duplex": True}, {"from": "B", "to": "C", "duplex": True}],
}


def flows(model):
    return {name: r.expr for name, r in derive.solve(model).items() if name.startswith("throughput.")}


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="table.csv"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return str(tmp_path / name)

    return save


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        ("Verkehr, März;;;\r\n;;;\r\n;A;B;C\r\nA;;1,5;2\r\nB;1;;\r\nC;0,25;1.200;\r\n", "cp1252"),
        ("Traffic\nfrom/to\tA\tB\tC\nA\t-\t3/2\t2\nB\t1\tx\nC\t.25\t1.2e3\n\nSource: a guess\n", "utf-16"),
        ('sep=,\n,,A,B,C,Total\n,A,,"1,5",2,"3,5"\n,B,1,,,1\n,C,"0,25",1 200,,\n,Total,1,2,3,4\n', "utf-8"),
        ("A,B,C\nA,0,1.5,2\nb,1,0,0\nC,0.25,1200,0\n", "utf-8"),
        ("From,To,Rate\nA,B,1.5\nA,C,2\nB,A,1\nC,A,0.25\nC,B,1200\n", "utf-8"),
        ("Rate (1/s);To;From;Remark\n1,5;B;A;new\n2;C;A\n1;A;B\n0,25;A;C\n1200;B;C;\n", "utf-8"),
        (";;To;;\n;;A;B;C\nFrom;A;;1,5;2\n;B;1;;\n;C;0,25;1200;\n", "utf-8"),
    ],
)
def test_a_matrix_as_people_save_it(saved, text, encoding):
    assert flows(LINE | {"traffic": saved(text, encoding)}) == {
        "throughput.A-B": sp.Rational(7, 2),
        "throughput.B-A": sp.Rational(5, 4),
        "throughput.B-C": 2,
        "throughput.C-B": sp.Rational(4801, 4),
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("1.5", "n/a"), r"csv:2: A to B: 'n/a'"),
        (CLEAN.replace("1.5", "1,5"), "column with no name"),
        (CLEAN.replace("1.5", "-1"), "0 or more"),
        (CLEAN.replace("A,0", "A,3"), "sends to itself"),
        (CLEAN + "A,0,1,0\n", "second entry"),
        (CLEAN.replace("C", "D"), "no channel touches the node 'D'"),
        (";A;B\nA;;1.200\nB;2;\n", "decimals or thousands"),
        ("A,B,C\n0,1,2\n1,0,2\n2,1,0\n", "neither a heading"),
        (CLEAN.replace("\nB", "\nBB"), "Spell them alike"),
        (";4;2\n4;;3\n2;3;\n", "nodes or rates"),
        ("to,rate\nB,1\nC,2\n", "lacks a column"),
        ("from,to,rate\nA,B,1,5\n", "does not fit"),
        ("from,to,day,night\nA,B,1,5\n", "which column"),
        ("", "no table"),
    ],
)
def test_a_faulty_matrix_is_named(saved, text, words):
    with pytest.raises(derive.InputError, match=words):
        derive.load(LINE | {"traffic": saved(text)})


def test_the_decimal_mark_can_be_named(saved):
    model = LINE | {"traffic": saved(";A;B\nA;;1.200\nB;2;\n")}
    assert flows(model | {"decimal": "comma"})["throughput.A-B"] == 1200
    assert flows(model | {"decimal": "point"})["throughput.A-B"] == sp.Rational(6, 5)


def test_a_routing_table_implies_the_channels(saved):
    table = saved(",1,2,3\n1,,2,2\n2,3,,3\n3,1,1,\n", name="routes.csv")
    model = {"model": "message-network", "routing": table, "traffic": saved("0,1,2\n0,0,0\n0,4,0\n")}
    assert flows(model) == {"throughput.1-2": 7, "throughput.2-3": 2, "throughput.3-1": 4}


def test_shortest_paths_follow_distance():
    direct = {"from": "A", "to": "C"}
    model = LINE | {"flow": [{"rate": 1, "from": "A", "to": "C"}]}
    for distance, carried in ((1, 1), (3, 0)):
        channels = [*LINE["channel"], direct | {"distance": distance}]
        assert flows(model | {"channel": channels})["throughput.A-C"] == carried


def test_links_are_added_to_the_star_busiest_first():
    demands = [{"rate": 1, "from": 1, "to": 2}, {"rate": 5, "from": 2, "to": 3}]
    found = flows({"model": "message-network", "nodes": 4, "topology": "1/3", "flow": demands})
    assert {name: rate for name, rate in found.items() if rate} == {
        "throughput.1-4": 1,
        "throughput.4-2": 1,
        "throughput.2-3": 5,
    }


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"flow": [{"rate": 1, "path": ["A", "C"]}]}, "no channel leads from 'A' to 'C'"),
        ({"flow": [{"rate": 1, "paths": [["A", "B"], ["A", "B", "C"]]}]}, "different ends"),
        ({"flow": [{"rate": 1, "paths": [["A", "B"]], "split": ["1/2"]}]}, "add up to 1/2"),
        ({"flow": [{"rate": 1}]}, "no path"),
        ({"traffic": "uniform", "routing": {"B": {"C": "A"}}}, "loop: A, B, A"),
        ({"traffic": "uniform", "topology": "star"}, "listed too"),
        ({"nodes": 10**9}, "down to 200"),
        ({}, "no messages"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(derive.InputError, match=words):
        derive.load(LINE | changes)
