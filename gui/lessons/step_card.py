"""One step on screen: its words, the box for its answer just beneath, and the response."""

from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.formulas.constants import parse_number
from engine.lessons.steps import WorkedStep
from gui.widgets.basics import Label, button, column, heading, restyle
from gui.widgets.fields import NumberField
from gui.widgets.numbers import number_text
from gui.widgets.prose import Passage


def value_of(typed: str) -> float:
    return float(parse_number(number_text(typed)))


def is_right(worked: WorkedStep, typed: str) -> bool:
    try:
        return worked.accepts(value_of(typed))
    except InputError:
        return False


class StepCard(QWidget):
    answered = Signal(str)

    def __init__(self, worked: WorkedStep, number: int, count: int) -> None:
        super().__init__()
        self.worked = worked
        self.words, self.response = Passage(f"Step {number}", worked.step.say), Passage("Response")
        self.answer, self.verdict = NumberField("Your answer", "Answer"), Label(wrap=True)
        self.check_button = button("Check", self._check)
        self.answer.line.addWidget(self.check_button)
        self.answer.entry.returnPressed.connect(self._check)
        kind = "Predict" if worked.step.answer else "Try it" if worked.step.until else ""
        title = heading(f"Step {number} of {count}" + f" · {kind}" * bool(kind))
        self.setLayout(column(title, self.words, self.answer, self.verdict, self.response, gap=3))

    def _check(self) -> None:
        try:
            value_of(self.answer.text())
        except InputError as error:
            self.answer.mark(error)
            restyle(self.verdict, "kind", "error")
            self.verdict.say(error.message)
        else:
            self.answer.mark(None)
            self.answered.emit(self.answer.text().strip())

    def show_state(self, answers: list[str], *, behind: bool, seen: bool) -> None:
        """A wrong answer gets a hint and never the right one, which the draws are about to show."""
        step, last = self.worked.step, answers[-1] if answers else ""
        right, verdict, kind, response = is_right(self.worked, last), "", "muted", ""
        if step.answer and last:
            verdict, kind = (f"✓ {last} is right.", "good") if right else (f"✗ Not {last}.", "bad")
            if not right:
                with suppress(InputError):
                    response = self.worked.hint_for(value_of(last))
                verdict += " Try again, or go on and see." * (not behind)
        elif step.until:
            verdict, kind = (
                ("✓ Done.", "good") if seen else ("Skipped." if behind else "Waiting for you…", "muted")
            )
        if right or seen or (behind and not step.answer and not step.until):
            response = step.then
        self.answer.setVisible(bool(step.answer) and not behind and not right)
        restyle(self.verdict, "kind", kind)
        self.verdict.say(verdict)
        self.response.show_text(response)
