import re
from pathlib import Path

import pytest
from pypdf import PdfReader
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QLabel, QLineEdit

from engine.lessons.library import built_in_lessons
from engine.lessons.proofs import proof_of
from engine.methods.catalogue import METHODS
from gui.dialogs.dialog import Notice
from gui.drawing.figures import figure_image
from gui.lessons.progress import Progress
from gui.settings import Settings
from gui.widgets.prose import Passage, prepare_prose

FORMAT_1 = Path(__file__).parents[1] / "formats" / "lesson-1.toml"


def lesson_named(words):
    return next(lesson for lesson in built_in_lessons() if words in lesson.name)


def opened(lab, lesson):
    lab.workspace.open_lesson(lesson)
    lab.settle()
    lab.settle()
    return lab.workspace.lesson


def answer(lab, text):
    card = lab.workspace.lesson.cards[-1]
    lab.type(card.answer.entry, text)
    lab.click(card.check_button)
    return card.verdict.text(), card.response.toPlainText()


def noticed(lab):
    lab.settle()
    lab.workspace.lesson.watch()
    return lab.workspace.lesson.cards[-1].verdict.text() == "✓ Done."


def menu_entry(lab, words):
    lab.window.menus.lessons.aboutToShow.emit()
    return next(action for action in lab.window.menus.lessons.actions() if words in action.text())


def test_one_whole_lesson_is_remembered_and_handed_in(new_lab, answer_with, tmp_path):
    lab = new_lab()
    menu_entry(lab, "largest first").trigger()
    lab.settle()
    pane = lab.workspace.lesson
    assert lab.figures["values examined"] == ("?", "?")
    assert pane.cards[0].answer.y() - pane.cards[0].words.geometry().bottom() < 10
    assert "old order" in answer(lab, "2.5")[1]
    assert "Weight each cost" in answer(lab, "7")[1]
    assert answer(lab, "2,1")[0] == "✓ 2,1 is right."
    lab.click(pane.next_button)
    lab.press("add_hundred")
    assert not noticed(lab)
    assert pane.cards[1].response.toPlainText() == ""
    lab.press("add_many")
    assert noticed(lab)
    assert "4 × 0.15 = 2.1" in pane.cards[1].response.toPlainText()
    lab.click(pane.next_button)

    lab = new_lab(Settings.load())  # as after a crash: the first window has not closed
    pane = opened(lab, lesson_named("largest-first"))
    assert [card.verdict.text()[:1] for card in pane.cards] == ["✓", "✓", ""]
    answer(lab, "1")
    lab.click(pane.next_button)
    lab.press("add_many")
    assert not noticed(lab)
    lab.choose(lab.panel.method.choice, "Sequential")
    lab.press("add_many")
    assert noticed(lab)
    lab.click(pane.next_button)
    assert "Proof" in pane.closing.toPlainText()
    assert menu_entry(lab, "largest first").text().endswith("✓")

    path = answer_with(tmp_path / "answers.pdf")
    lab.type(pane.student.entry, "<b>$A$</b>")
    lab.click(pane.save_button)
    pages = PdfReader(path).pages
    words = "".join("".join(page.extract_text().split()) for page in pages)
    assert "<b>$A$</b>" in words
    assert "2.5(wrong),then7(wrong),then2,1(right)" in words
    assert (
        sum(
            image.get_object()["/Width"] > 800
            for page in pages
            for image in page["/Resources"]["/XObject"].values()
        )
        == 2
    )
    lab.click(pane.next_button)
    assert pane.title.text() == "A die without a search"


def words_on_screen(lab, monkeypatch):
    painted = []
    with monkeypatch.context() as patch:
        patch.setattr(QPainter, "drawText", lambda _, *arguments: painted.append(arguments[-1]))
        figure_image(lab.panel.figure_views())
        lab.panel.grab()
    labels = [label.text() for label in lab.panel.findChildren(QLabel) if label.isVisible()]
    return " ".join(
        [
            *painted,
            *labels,
            *(entry.placeholderText() for entry in lab.panel.findChildren(QLineEdit) if entry.isVisible()),
        ]
    )


@pytest.mark.parametrize("half", [0, pytest.param(1, marks=pytest.mark.soak)])
def test_every_lesson_can_be_done_and_gives_no_answer_away(lab, monkeypatch, half):
    for lesson in built_in_lessons()[half::2]:
        pane = opened(lab, lesson)
        while step := pane.step:
            if step.answer is not None:
                if abs(step.answer - round(step.answer)) > 1e-6 and step.answer not in (
                    0.5,
                    0.25,
                    0.2,
                ):  # those are ticks too
                    numbers = map(float, re.findall(r"\d+\.\d+", words_on_screen(lab, monkeypatch)))
                    assert [x for x in numbers if abs(x / step.answer - 1) < 0.003] == [], lesson.name
                assert answer(lab, f"{step.answer:.6g}")[0].startswith("✓")
            elif not lesson.experiment.program:
                lab.click(pane.help_button)
                lab.wait(lambda: noticed(lab))
            lab.click(pane.next_button)
        for passage in pane.findChildren(Passage):
            assert not set("${}\\*") & set(passage.toPlainText())
        assert lab.workspace.course.is_finished(lesson)


def test_a_bug_lesson_runs_nothing_itself_and_waits_for_the_mend(lab):
    pane = opened(lab, lesson_named("bug-in-an-inverse"))
    lab.click(pane.next_button)
    assert not pane.help_button.isVisible()
    assert lab.panel.prepared is None
    lab.click(lab.panel.editor.run_button)
    lab.press("add_hundred")
    assert noticed(lab)
    lab.click(pane.next_button)
    lab.click(pane.next_button)
    assert not noticed(lab)
    lab.panel.editor.code.setPlainText(lab.panel.editor.code.toPlainText().replace("* rate", "/ rate"))
    lab.click(lab.panel.editor.run_button)
    assert noticed(lab)


@pytest.mark.parametrize(
    "damage",
    [
        [],
        {"done": "2"},
        {"done": 99},
        {"answers": {"0": [1]}},
        {"answers": {"0": "x"}},
        {"captions": 3},
        {"other": 1},
    ],
)
def test_damaged_progress_does_not_stop_a_lesson(lab, damage):
    lesson = lesson_named("bernoulli")
    lab.workspace.course.keep(lesson, Progress())
    lab.window.settings.lessons = dict.fromkeys(lab.window.settings.lessons, damage)
    assert len(opened(lab, lesson).cards) == (4 if damage == {"done": 99} else 1)


def test_every_proof_typesets(lab):
    assert [prepare_prose(proof_of(method)) for method in METHODS] == [[]] * len(METHODS)


def test_a_lecturers_lesson_opens_from_a_file_and_stays_text(lab, tmp_path):
    (tmp_path / "mine.toml").write_text(FORMAT_1.read_text().replace("Two flips", "<i>Two</i> flips"))
    lab.workspace.open_file(tmp_path / "mine.toml")
    lab.settle()
    assert lab.workspace.lesson.cards[0].words.toPlainText().startswith("<i>Two</i> flips")
    pane = lab.workspace.lesson
    assert answer(lab, "0.64")[0].startswith("✓")
    for _ in range(3):
        lab.click(pane.next_button)
    assert [card.words.toPlainText()[:12] for card in pane.cards[1:]] == ["Press +10,00", "No heads has"]
    assert pane.closing.toPlainText().startswith("Means add")
    assert lab.panel.experiment.method == "trials"


def test_a_formula_that_cannot_be_typeset_is_named(lab, tmp_path):
    (tmp_path / "mine.toml").write_text(FORMAT_1.read_text().replace("$2p$", "$2^$"))
    lab.workspace.open_file(tmp_path / "mine.toml")
    assert "why has a formula that cannot be typeset: $2^$" in lab.dialog(Notice).message.text()
