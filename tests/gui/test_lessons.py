from pathlib import Path

from engine.lessons.library import built_in_lessons
from engine.lessons.proofs import proof_of
from engine.methods.catalogue import METHODS
from gui.dialogs.dialog import Notice
from gui.widgets.prose import prepare_prose

FORMAT_1 = Path(__file__).parents[1] / "formats" / "lesson-1.toml"


def test_one_whole_lesson(lab):
    next(
        action for action in lab.window.menus.lessons.actions() if "largest first" in action.text()
    ).trigger()
    lab.settle()
    pane = lab.workspace.lesson
    assert lab.panel.experiment.method == "largest-first"
    assert lab.figures["values examined"][1] == "?"
    for guess, verdict in (("2.5", "✗ Not quite"), ("2,1", "✓ Right")):
        lab.type(pane.answer.entry, guess)
        lab.click(pane.check_button)
        assert pane.feedback.text().startswith(verdict)
    lab.click(pane.next_button)
    lab.press("add_many")
    assert lab.figures["values examined"][1] == "2.1"
    lab.click(pane.next_button)
    assert "4 × 0.15 = 2.1" in pane.prose.toPlainText()
    lab.click(pane.next_button)
    assert "Proof" in pane.prose.toPlainText()
    assert "<img" in pane.prose.toHtml()
    lab.click(pane.next_button)
    assert pane.title.text() == "A die without a search"


def test_every_lesson_opens_runs_and_typesets(lab):
    pane = lab.workspace.lesson
    lab.workspace.open_lesson(built_in_lessons()[0])
    for lesson in built_in_lessons():
        lab.settle()
        assert pane.title.text() == lesson.title
        if lesson.experiment.program:
            lab.click(lab.panel.editor.run_button)
        lab.press("add_hundred")
        assert lab.panel.drawn in (5, 100)
        for _ in range(4):
            assert not set("${}\\*") & set(pane.prose.toPlainText())
            lab.click(pane.next_button)
    assert not lab.workspace.in_lesson


def test_every_proof_typesets(lab):
    assert [prepare_prose(proof_of(method)) for method in METHODS] == [[]] * len(METHODS)


def test_a_lecturers_lesson_opens_from_a_file_and_stays_text(lab, tmp_path):
    (tmp_path / "mine.toml").write_text(FORMAT_1.read_text().replace("Two flips", "<i>Two</i> flips"))
    lab.workspace.open_file(tmp_path / "mine.toml")
    lab.settle()
    assert lab.workspace.lesson.prose.toPlainText().startswith("<i>Two</i> flips")
    assert lab.panel.experiment.method == "trials"


def test_a_formula_that_cannot_be_typeset_is_named(lab, tmp_path):
    (tmp_path / "mine.toml").write_text(FORMAT_1.read_text().replace("$2p$", "$2^$"))
    lab.workspace.open_file(tmp_path / "mine.toml")
    assert "why has a formula that cannot be typeset: $2^$" in lab.dialog(Notice).message.text()
