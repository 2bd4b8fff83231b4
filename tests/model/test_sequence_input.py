"""Sequences and their tables, as people have them."""

import pandas as pd
import pytest

import latsaw

TABLE = {"AA": 1, "AC": -0.5, "AD": 0.25, "CC": 2, "CD": 0, "DD": -1.5}
SEQUENCE = "ACDDCAAC"


def model(**keys):
    return latsaw.enumerate_walks("square", **keys).model


def in_file(folder, text):
    (folder / "input.txt").write_bytes(text.encode())
    return str(folder / "input.txt")


@pytest.mark.parametrize(
    "text",
    [
        "hhphphpp",
        " HHP HPH\nPP\n",
        "H(HP)3P",
        "H2PH[P]HP_2",
        "H-H-P-H-P-H-P-P",
        ">sp|P1| a title, 8 letters\r\nHHPH\r\nphpp*\r\n",
        "; a comment\n>title\nHHPHPHPP\n\n",
    ],
)
def test_a_sequence_is_read_in_each_of_its_spellings(text, tmp_path):
    for given in (text, in_file(tmp_path, text)):
        assert model(sequence=given, contact=1).polymer.sequence == "HHPHPHPP"


@pytest.mark.parametrize(
    "text",
    [
        ",A,C,D\nA,1,-0.5,0.25\nC,-0.5,2,0\nD,0.25,0,-1.5\n",
        "A,C,D\n1,-0.5,0.25\n-0.5,2,0\n0.25,0,-1.5\n",
        ",a,c,d\na,1\nc,-0.5,2\nd,0.25,0,-1.5\n",
        ",A,C,D\nA,1,-0.5,0.25\nC,,2,0\nD,,,-1.5\n",
        "# in kT\nALA CYS ASP\nALA 1 -.5 .25\nCYS 2 0\nASP -1.5\n",
        "\ufeff;A;C;D\r\nD;0,25;0;-1,5\r\nA;1;-0,5;0,25\r\nC;-0,5;2;0\r\n",
        "residue\tA\tC\tD\tE\nA\t1\nC\t-0.5\t2\nD\t0.25\t0\t-1.5\nE\t9\t9\t9\t9\n",
    ],
)
def test_a_matrix_is_read_whole_or_as_a_triangle(text, tmp_path):
    found = model(sequence=SEQUENCE, contact=in_file(tmp_path, text))
    assert found.identity == model(sequence=SEQUENCE, contact=TABLE).identity


def test_a_table_is_read_from_text_and_from_a_data_frame():
    frame = pd.DataFrame([[1, -0.5, 0.25], [-0.5, 2, 0], [0.25, 0, -1.5]], [*"ACD"], [*"ACD"])
    for given in ("[aa:1, CA:-0.5, A-D:0.25, CC:2, DD:-1.5]", frame):
        found = model(sequence=SEQUENCE, contact=given)
        assert found.identity == model(sequence=SEQUENCE, contact=TABLE).identity
    assert model(sequence="AAAA", contact=frame).weights.logs_by_types("contacts") == 1


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"contact": {"AC": 1, "CA": 2}}, "not symmetric: AC is 1.0, and CA is 2.0"),
        ({"contact": {"AA": 1, "AB": 1}}, "names B, which the sequence lacks"),
        ({"adsorption": {"B": 1}}, "names B, which the sequence lacks"),
        ({"contact": {"A": 1}}, "a pair of letters"),
        ({"contact": 1}, "Give a table"),
        ({}, "No energy depends"),
        ({"bend": 1, "adsorption": 1}, "No energy depends"),
        ({"contact": TABLE, "N": 8}, "N=8 disagrees"),
        ({"contact": TABLE, "arms": 3}, "3 equal arms"),
        ({"contact": TABLE, "sequence": None, "N": 5}, "needs a sequence"),
        ({"contact": 1, "sequence": "HP?H"}, r"stray '\?'"),
        ({"contact": 1, "sequence": "(HP3"}, "never closed"),
        ({"contact": 1, "sequence": "((H999)999)999"}, "too long"),
        ({"contact": 1, "sequence": ">a\nHP\n>b\nHH"}, "2 FASTA records"),
        ({"contact": 1, "sequence": "absent.fasta"}, "absent.fasta"),
    ],
)
def test_bad_keys_are_refused_with_the_cause(keys, cause):
    with pytest.raises(latsaw.LatsawError, match=cause):
        latsaw.size("square", **{"sequence": SEQUENCE} | keys)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",A,C,D\nA,1,2,3\nC,2,1,0\nD,4,0,1\n", "not symmetric: AD is 3.0, and DA is 4.0"),
        (",A,C\nA,1,2\nC,2,1\n", "has D, which the matrix"),
        (",A,C,D\nA,1,2,3\nC,2,1,0\n", "2 rows"),
        (",A,C,D\nA,1\nC,2,1\nD,,0,1\n", "no value for AD"),
        (",A,C,D\nA,1\nC,2,x\nD,1,0,1\n", "x for CC"),
        ("1,2\n2,1\n", "no line that names the columns"),
    ],
)
def test_a_bad_matrix_is_refused_with_the_cause(text, cause, tmp_path):
    with pytest.raises(latsaw.LatsawError, match=cause):
        latsaw.size("square", sequence=SEQUENCE, contact=in_file(tmp_path, text))


def test_a_run_keeps_what_it_read_from_files(tmp_path):
    matrix = tmp_path / "matrix.csv"
    matrix.write_text(",A,C,D\nA,1\nC,-0.5,2\nD,0.25,0,-1.5\n")
    keys = {"sequence": in_file(tmp_path, SEQUENCE), "contact": matrix, "samples": 1e4}
    first = latsaw.size("square", **keys, seed=1, folder=tmp_path / "run")
    for path in (matrix, tmp_path / "input.txt"):
        path.unlink()
    assert latsaw.resume(tmp_path / "run", samples=2e4).model.identity == first.model.identity
