import zipfile

import numpy as np
import pytest

from engine import Experiment, InputError
from engine.distributions.discrete.table import table
from engine.formulas.formula import parse_formula
from engine.language.targets import parse_target
from engine.reading.probabilities import read_table
from engine.reading.samples import read_sample
from engine.uniforms.stream import UniformStream


def test_the_number_of_draws():
    assert Experiment("poisson(4)", n=10**10).prepare().count() == 10**10
    for n in (10**10 + 1, 0):
        with pytest.raises(InputError, match="1 to 1e10"):
            Experiment("poisson(4)", n=n).prepare()


def test_the_rows_of_a_table():
    with pytest.raises(InputError, match="1,000,001 rows; the limit is 1,000,000"):
        table(range(10**6 + 1), [1] * (10**6 + 1))
    with pytest.raises(InputError, match="1,000,000"):
        read_table("1,1\n" * (10**6 + 50))


def test_the_size_of_a_file(tmp_path):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(201 * 10**6)
    with pytest.raises(InputError, match="201 MB; the limit is 200"):
        read_sample(tmp_path / "big.csv")


def test_the_unpacked_size_of_a_workbook(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a.xml", "w") as part,
    ):
        for _ in range(201):
            part.write(bytes(10**6))
    with pytest.raises(InputError, match="Unpacked, the workbook is 201 MB"):
        read_table(tmp_path / "a.xlsx")


def test_the_length_of_a_formula():
    assert parse_formula("+".join("x" * 5000))(1.0) == 5000
    with pytest.raises(InputError, match="10,001 characters"):
        parse_formula("+".join("x" * 5001))


@pytest.mark.parametrize(
    "nested",
    [lambda n: "abs(" * n + "x" + ")" * n, lambda n: "(" * n + "x" + ")" * n, lambda n: "x^" * n + "x"],
)
def test_the_depth_of_a_formula(nested):
    assert parse_formula(nested(99))(1.0) == 1
    for depth in (102, 1900):
        with pytest.raises(InputError, match="100"):
            parse_formula(nested(depth))


def test_the_depth_of_a_target():
    def nested(depth):
        return "truncate(" * depth + "poisson(4)" + ", 0, 9)" * depth

    assert parse_target(nested(10)).hi == 9
    with pytest.raises(InputError, match="10 deep"):
        parse_target(nested(11))


@pytest.mark.parametrize(
    "text",
    [
        "poisson(1e18)",
        "geometric(1e-17)",
        "binomial(2^60, 0.5)",
        "discrete_uniform(0, 2^63)",
        "normal(1e20, 1)",
        "lognormal(0, 200)",
        "pareto(0.01, 1)",
        "poisson(9^9^9)",
        "poisson(1e9!)",
    ],
)
def test_parameters_that_doubles_cannot_serve(text):
    with pytest.raises(InputError, match=r"too large|too small|at most"):
        Experiment(text).prepare()


def test_a_draw_that_is_expected_to_take_too_many_uniforms():
    with pytest.raises(InputError, match="100,000,000"):
        Experiment("geometric(1e-9)", "trials").prepare()


def test_a_draw_that_does_take_too_many():
    stream = UniformStream(lambda count: np.full(count, 0.9))
    stream.begin_draw()
    with pytest.raises(InputError, match="100,000,000 uniforms"):
        Experiment("geometric(1e-5)", "trials").prepare().sampler.bulk(stream, 1)
