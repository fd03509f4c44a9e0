import csv
import json
import os
import random
import shutil
from pathlib import Path

import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from engine import Experiment, save_experiment
from engine.programs.process import ProgramProcess
from gui.dialogs.code import CodeDialog
from gui.dialogs.dialog import Notice
from gui.dialogs.difference import DifferenceDialog
from gui.dialogs.export import ExportDialog
from gui.settings import Settings
from gui.stages.program import ANY_TWO

DIE = (
    "from random import random\ndef draw():\n    u = random()\n    x = min(int(6 * u) + 1, 5)\n    return x\n"
)
FORMATS = Path(__file__).parents[1] / "formats"


def started(lab, text=DIE, call="draw()", target=""):
    panel = lab.open("code", Experiment(target, program=text, language="python", call=call, seed=1))
    lab.click(panel.editor.run_button)
    return panel


def children():
    return [child for child in psutil.Process().children() if "variatelab-" in " ".join(child.cmdline())]


def test_step_back_bulk_and_export_follow_the_programs_own_draws(lab, answer_with, tmp_path):
    panel, rng = started(lab), random.Random(1)
    expected, code = [min(int(6 * rng.random()) + 1, 5) for _ in range(10_001)], panel.editor.code
    lab.press("step", 2)
    assert (code.current, code.live, code.heat[3]) == (4, {3: "u = 0.1344", 4: "x = 1"}, 1)
    lab.press("back")
    assert (code.current, panel.sentence.text()) == (
        3,
        "Line 3 draws 0.1344 from random.random and sets u to 0.1344.",
    )
    lab.press("add_many")
    assert (panel.drawn, lab.figures["random numbers"][0]) == (10_000, "1")
    lab.press("step")
    assert code.current == 3
    answer_with(tmp_path / "draws.csv")
    lab.press("export")
    lab.click(lab.dialog(ExportDialog).save)
    assert [
        int(row["x"]) for row in csv.DictReader((tmp_path / "draws.csv").read_text().splitlines())
    ] == expected[:-1]
    assert children()
    lab.window.close()
    assert not children()


@pytest.mark.parametrize(
    ("example", "picture"),
    [
        ("Poisson, by recursion (Py", "X and its U"),
        ("Accept-reject (Py", "Rounds of two"),
        ("Bivariate normal, by conditioning (Py", "Scatter"),
        ("Poisson arrival times (Py", "Timeline"),
        ("A mixture (Py", ANY_TWO),
    ],
)
def test_the_picture_follows_the_program(lab, example, picture):
    panel = lab.open("code", example)
    lab.click(panel.editor.run_button)
    assert (panel.picture.currentText(), panel.marks.mark.verdict.fits) == (picture, True)
    lab.press("add_hundred")
    lab.press("step", 3)
    panel.grab()
    lab.choose(panel.picture, ANY_TWO)
    for i in range(panel.up.count()):
        lab.choose(panel.across, panel.up.itemText(i))
        panel.grab()
    assert panel.stage_view.shown.x.label == "draw number"


def test_the_first_difference_is_reached_and_shown(lab):
    panel = started(lab, target="discrete_uniform(1, 6)")
    assert panel.marks.mark.verdict.fits is False
    lab.choose(panel.marks.method, "direct")
    lab.click(panel.marks.differ_button)
    assert "0.8474" in lab.dialog(DifferenceDialog).table.cells.rows[0][1]
    assert panel.drawn == 1


def test_a_call_for_n_draws_is_run_again_for_more(lab):
    panel = started(lab, "import numpy as np", "np.random.choice(['H', 'T'], n)")
    lab.press("add_many")
    panel.grab()
    assert (panel.drawn, panel.set_up.n.text(), panel.prepared.session.labels) == (
        10_000,
        "10000",
        ("H", "T"),
    )


@pytest.mark.parametrize(
    ("body", "words"), [("return 1 / 0", "ZeroDivisionError"), ("while 1: pass", "stopped")]
)
def test_a_fault_is_shown_at_its_line(lab, body, words):
    lab.type(lab.open("code").set_up.seconds.entry, "1.5")
    panel = started(lab, f"print('hello')\ndef draw():\n    {body}\n")
    assert (panel.editor.code.faulty, words in panel.sentence.text(), children()) == (3, True, [])
    assert panel.printed.toPlainText() == "hello\n"


def test_an_edit_ends_the_run_and_survives_a_crash(lab, new_lab):
    panel = started(lab)
    QTest.keyClicks(panel.editor.code, "# mine")
    QTest.keyClick(panel.editor.code, Qt.Key.Key_Return)
    assert (panel.prepared, children(), panel.transport.buttons["play"].isEnabled()) == (None, [], False)
    lab.wait(lambda: panel.editor._drafts.stored())
    later = new_lab().open("code")  # the first window has not closed, so it has saved nothing else
    assert later.editor.code.text() == "# mine\n" + DIE
    later.open_example(later.examples[0])
    assert [draft.experiment.program for _, draft in later.editor._drafts.earlier()] == ["# mine\n" + DIE]


def test_a_format_1_draft_opens(new_lab, tmp_path):
    (tmp_path / "drafts").mkdir()
    shutil.copy(FORMATS / "draft-1.json", tmp_path / "drafts")
    read = new_lab().open("code").read()
    assert (read.program, read.call, read.seed, read.target) == (
        "def f(rate):\n    return 2\n",
        "f(4)",
        7,
        "poisson(4)",
    )


def test_a_file_is_reloaded_but_never_written_over_unasked(lab, tmp_path):
    def save_elsewhere(text):
        path.write_text(text)
        os.utime(path, ns=(0, len(text)))
        editor.look_at_file()

    (path := tmp_path / "hw.py").write_text(DIE)
    lab.workspace.take([path])
    editor = lab.panel.editor
    assert editor.call.text() == "draw()"
    save_elsewhere(DIE + "# a")
    assert editor.code.text() == DIE + "# a"
    editor.code.insertPlainText("b")
    save_elsewhere(DIE + "# theirs")
    lab.click(editor.save_button)
    assert (editor.code.text(), path.read_text()) == (DIE + "# ab", DIE + "# theirs")
    lab.dialog(Notice).accept()
    assert path.read_text() == DIE + "# ab"


def test_edit_this_algorithm_opens_it_ready_to_run(lab):
    lab.click(lab.open("inverse", Experiment("poisson(4)", "recursive", seed=1)).code_button)
    lab.click(lab.dialog(CodeDialog).edit_button)
    assert (lab.panel.name, children()) == ("code", [])
    lab.click(lab.panel.editor.run_button)
    assert "recursive" in lab.panel.marks.mark.matches


def test_no_way_of_opening_runs_anything(lab, new_lab, tmp_path, monkeypatch, answer_with):
    starts = []
    monkeypatch.setattr(ProgramProcess, "__init__", lambda *_: starts.append(1) or 1 / 0)
    (tmp_path / "class").mkdir()
    (script := tmp_path / "class" / "hw.py").write_text(DIE)
    save_experiment(
        Experiment("point(1)", program=DIE, language="python", call="draw()"), saved := tmp_path / "a.toml"
    )
    for path in (script, saved, FORMATS / "lesson-2.toml"):
        answer_with(path)
        for opening in (lab.workspace.ask_to_open, lambda path=path: lab.workspace.take([path])):
            opening()
            lab.settle()
            for command in ("play", "step", "add_hundred", "reset", "export"):
                lab.panel.command(command)
            assert (lab.panel.name, lab.panel.ready) == ("code", False)
    lab.workspace.close_lesson()
    lab.type(lab.open("check").call.entry, "draw()")
    lab.workspace.take([script.parent])
    lab.settle()
    assert "1 program, not run" in lab.panel.sentence.text()
    lab.open("code")
    lab.window.close()
    assert json.loads((tmp_path / "settings.json").read_text())["panel"] == "code"
    assert new_lab(Settings.load()).panel.read().program
    assert starts == []


def test_the_check_panel_warns_before_it_runs_a_folder(lab, tmp_path):
    (tmp_path / "class").mkdir()
    for name, text in (("a.py", DIE.replace("5)", "6)")), ("b.py", "quit(1)")):
        (tmp_path / "class" / name).write_text(text)
    panel = lab.open("check", Experiment("discrete_uniform(1, 6)"))
    lab.workspace.take([tmp_path / "class"])
    lab.type(panel.call.entry, "draw()")
    lab.click(panel.run_button)
    notice = lab.dialog(Notice)
    assert "2 programs of other people's" in notice.message.text()
    notice.accept()
    lab.settle()
    assert [row[2] for row in panel.table.cells.rows] == ["fits", "unreadable"]
    assert "direct" in panel.diagnosis.text()
