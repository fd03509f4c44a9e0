import pytest

from engine import InputError
from engine.reading.samples import read_sample

X = [0.53, 1.25, -2.5, 3, 0.125, 7.75]
LINES = [str(x) for x in X]
FORMS = {
    "one a line": "\n".join(LINES),
    "headed": "wait\n" + "\n".join(LINES),
    "titled": "Homework 3\n\nwait\n" + "\n".join(LINES),
    "decimal commas": "\n".join(LINES).replace(".", ","),
    "one line, commas": ", ".join(LINES),
    "one line, spaces": " ".join(LINES),
    "R write.csv": '"","x"\n' + "".join(f'"{i}",{x}\n' for i, x in enumerate(X, 1)),
    "R write.csv2": '"";"x"\n' + "".join(f'"{i}";{x}\n' for i, x in enumerate(X, 1)).replace(".", ","),
    "R write.table": '"x"\n' + "".join(f'"{i}" {x}\n' for i, x in enumerate(X, 1)),
    "R write": " ".join(LINES[:5]) + "\n" + LINES[5],
    "R print": "[1]  0.530  1.250 -2.500  3.000\n[5]  0.125  7.750\n",
    "pandas": ",0\n" + "".join(f"{i},{x}\n" for i, x in enumerate(X)),
    "numpy savetxt": "# draws\n" + "".join(f"{x:.18e}\n" for x in X),
    "Python list": str(X),
    "numpy repr": f"array({X})",
    "several columns": "u,x\n" + "".join(f"0.{i + 3},{x}\n" for i, x in enumerate(X)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_draws(form):
    assert read_sample(FORMS[form]).x.tolist() == X


def test_truth_values_are_ones_and_zeros():
    assert read_sample("TRUE\nFALSE\nTrue\n").x.tolist() == [1, 0, 1]


def test_labels_are_matched_and_a_stranger_is_kept():
    found = read_sample("colour\ndark red\nblue\nblu\n", labels=("blue", "dark red"))
    assert (found.x.tolist(), found.stranger) == ([1, 0, -1], "blu")


def test_a_missing_first_label_is_a_stranger():
    found = read_sample("colour\nNA\nblue\n", labels=("blue", "red"))
    assert (found.x.tolist(), found.stranger) == ([-1, 0], "NA")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("x\nabout 3\n1\n2\n", "row 2 (about 3)"),
        ("0.5x\n1\n2\n", "row 1 (0.5x)"),
        ('x\n""\n1\n2\n', "being row 2"),
        ('x\n1\n""\n\n2\n', "being row 3"),
    ],
)
def test_a_row_that_may_have_been_a_draw_is_not_dropped_silently(source, words):
    found = read_sample(source)
    assert found.x.tolist() == [1, 2]
    assert [words in note for note in found.notes] == [True]


def test_a_heading_alone_needs_no_note():
    assert read_sample("x1\n1\n2\n\n").notes == ()


def test_a_column_can_be_chosen_by_name_or_number():
    source = "first,second\n5,0.5\n7,0.25\n"
    with pytest.raises(InputError, match="first or second"):
        read_sample(source)
    assert read_sample(source, "Second").x.tolist() == read_sample(source, "2").x.tolist() == [0.5, 0.25]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("x\n1\nNA\n3\n", "row 3 is missing"),
        ("x\n1\nInf\n", "row 3"),
        ("x\nNaN\n1\n2\n", "row 2 is missing"),
        ("-Inf\n1\n2\n", "row 1 is '-Inf'"),
        ("x\n#DIV/0!\n1\n2\n", "row 2 is '#DIV/0!'"),
        ("u,x\nNA,NA\n0.5,1\n0.25,2\n", "row 2 is missing"),
        ("[1] NaN 0.5 0.7\n[4] 0.1 0.2\n", "row 1 is missing"),
        ("[nan, 0.5, 0.7]", "row 1 is missing"),
        ("x\n1\n2\noops\n", "row 4"),
        ("words only\n", "no draws"),
    ],
)
def test_a_faulty_sample_is_refused_with_its_row(source, words):
    with pytest.raises(InputError, match=words):
        read_sample(source)
