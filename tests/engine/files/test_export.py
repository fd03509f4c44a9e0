import csv
import errno
import os
import threading

import pytest

from engine import Experiment, InputError, save_experiment
from engine.cancellation import Cancelled, cancellable
from engine.files.export import CsvOptions, csv_chunks, export_csv, forecast
from engine.uniforms.stream import BLOCK


def text_of(experiment, n, **options):
    return b"".join(chunk for _, chunk in csv_chunks(experiment.prepare(), n, CsvOptions(**options))).decode()


def test_integers_have_no_point_and_draws_count_from_one():
    assert (
        text_of(Experiment("table([-2, 1.5, 3], [1, 1, 2])", uniforms=(0.1, 0.3, 0.9)), 3)
        == "draw,x\n1,-2\n2,1.5\n3,3\n"
    )


@pytest.mark.parametrize(
    "target", ["cauchy(0, 1e-9)", "lognormal(0, 40)", "poisson(1e9)", "discrete_uniform(-2^53+1, -2^53+99)"]
)
def test_numbers_read_back_exactly_in_their_shortest_form(target):
    experiment = Experiment(target, seed=1)
    draws, cells = zip(*csv.reader(text_of(experiment, 40_000).splitlines()[1:]), strict=True)
    assert list(map(int, draws)) == list(range(1, 40_001))
    x = experiment.sample(40_000).tolist()
    assert list(map(float, cells)) == x
    assert all(len(cell) <= len(repr(float(value))) + 2 for cell, value in zip(cells, x, strict=True))


def test_details_and_decimal_commas():
    experiment = Experiment("zero_inflated(0.3, uniform(0, 2))", uniforms=(0.25, 0.5, 0.75))
    assert (
        text_of(experiment, 2, details=True, excel_eu=True)
        == "draw;x;u;branch;cost\n1;0;0,25;1;1\n2;1,5;0,5;2;2\n"
    )


def test_a_row_for_each_proposal():
    experiment = Experiment(
        "table([1, 2], [1, 3])", proposal="discrete_uniform(1, 2)", uniforms=(0.1, 0.5, 0.7, 0.9)
    )
    rows = list(csv.DictReader(text_of(experiment, 1, proposals=True).splitlines()))
    assert [(r["draw"], r["x"], r["proposal"], r["u"], r["accepted"]) for r in rows] == [
        ("1", "", "1", "0.5", "0"),
        ("1", "2", "2", "0.9", "1"),
    ]
    assert [float(r["threshold"]) for r in rows] == pytest.approx([1 / 3, 1])


def test_labels_cannot_become_formulas_and_accents_are_marked(tmp_path):
    target = 'table(["=1+1", "@x", "a,\\"b\\"\nc", "é", "-3"], [1, 1, 1, 1, 1])'
    export_csv(
        Experiment(target, uniforms=(0.1, 0.3, 0.5, 0.7, 0.9)).prepare(), 5, tmp_path / "a.csv", CsvOptions()
    )
    assert (tmp_path / "a.csv").read_bytes().startswith(b"\xef\xbb\xbfdraw,x")
    with open(tmp_path / "a.csv", encoding="utf-8-sig", newline="") as file:
        assert [row["x"] for row in csv.DictReader(file)] == ["'=1+1", "'@x", 'a,"b"\nc', "é", "-3"]


def test_export_holds_one_block_at_a_time():
    setup = Experiment("poisson(4)", seed=1).prepare()
    chunks = csv_chunks(setup, 10**10, CsvOptions())
    done, chunk = next(chunks)
    assert done == chunk.count(b"\n") - 1 <= BLOCK


def test_huge_work_is_announced_first():
    setup = Experiment("normal(0, 1)", seed=1).prepare()
    assert forecast(setup, 10**5, CsvOptions()) is None
    assert " GB" in forecast(setup, 10**8, CsvOptions())
    assert "take about" in forecast(setup, 10**10, None)


@pytest.fixture
def earlier(tmp_path):
    """A file that must come through every fault whole, with no litter beside it."""
    (path := tmp_path / "work.csv").write_text("earlier")
    yield path
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]


WRITERS = {
    "export": lambda path: export_csv(Experiment("poisson(4)", seed=1).prepare(), 100, path, CsvOptions()),
    "save": lambda path: save_experiment(Experiment("poisson(4)"), path),
}


def test_a_cancelled_export(earlier):
    stop = threading.Event()
    with pytest.raises(Cancelled), cancellable(stop):
        export_csv(Experiment("poisson(4)").prepare(), 10**9, earlier, CsvOptions(), lambda _: stop.set())


@pytest.mark.parametrize("writer", WRITERS)
def test_a_full_disk(earlier, writer, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        WRITERS[writer](earlier)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
@pytest.mark.parametrize("writer", WRITERS)
def test_a_read_only_folder(earlier, writer):
    WRITERS[writer](warm_up := earlier.with_name("imports"))
    warm_up.unlink()
    earlier.parent.chmod(0o555)
    user = os.geteuid()
    try:
        os.seteuid(user or 65534)  # root may write anywhere
        with pytest.raises(InputError, match="Cannot write"):
            WRITERS[writer](earlier)
    finally:
        os.seteuid(user)
        earlier.parent.chmod(0o755)
