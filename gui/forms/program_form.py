"""What goes with a program: its target, its uniforms, and how it is run."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.errors import InputError, in_field
from engine.experiment import Experiment, parse_count
from engine.formulas.constants import parse_integer, parse_number
from engine.programs.session import Conditions
from engine.uniforms.catalogue import parse_uniforms
from gui.dialogs import files
from gui.forms.target_editor import LAWS, Offer, TargetEditor
from gui.widgets.basics import button, check_box, column, heading
from gui.widgets.fields import Field, NumberField, TextField

DEFAULT_N, _DEFAULT_SECONDS = 1000, 10


class ProgramForm(QWidget):
    changed = Signal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.has_target, self.target = (
            check_box("Compare with a target"),
            TargetEditor("Target", Offer((*LAWS, "coin"))),
        )
        self.column = TextField("Column", "column", "automatic")
        self.proposal = TextField("Proposal, for matching accept-reject", "proposal", "suggested")
        self.seed, self.uniforms = (
            NumberField("Seed", "seed", whole=True),
            TextField("Typed uniforms", "or U", "0.1, 0.5, 0.9"),
        )
        self.n = NumberField("n, for a call that mentions it", "n in the call", whole=True)
        self.seconds = NumberField("Time limit in seconds", "time limit, s")
        self.interpreter = TextField("Interpreter", placeholder="found for you")
        self.interpreter.line.addWidget(
            button("…", self._find_interpreter, "small", "Choose an Rscript or a Python")
        )
        self.fields: dict[str, Field] = {
            name: getattr(self, name)
            for name in ("target", "column", "proposal", "seed", "uniforms", "n", "seconds", "interpreter")
        }
        self.seconds.set_text(str(_DEFAULT_SECONDS))
        self.target.set_text("normal(0, 1)")
        self.has_target.clicked.connect(self._show_target)
        self.has_target.clicked.connect(lambda: self.changed.emit(False))
        for field in self.fields.values():
            field.changed.connect(self.changed)
        self.setLayout(
            column(
                *(heading("Target"), self.has_target, self.target, self.proposal, self.column),
                *(
                    heading("Run"),
                    self.seed,
                    self.uniforms,
                    self.n,
                    self.seconds,
                    heading("Interpreter"),
                    self.interpreter,
                ),
                gap=5,
            )
        )

    def _show_target(self) -> None:
        for part in (self.target, self.proposal):
            part.setVisible(self.has_target.isChecked())

    def _find_interpreter(self) -> None:
        if path := files.ask_to_open(self, "Choose an Rscript or a Python", "Programs (*)"):
            self.interpreter.set_text(str(path))
            self.interpreter.changed.emit(False)

    def fill(self, experiment: Experiment) -> None:
        self.has_target.setChecked(bool(experiment.target))
        if experiment.target:
            self.target.set_text(experiment.target)
        self._show_target()
        self.column.set_text(experiment.column or "")
        self.proposal.set_text(experiment.proposal or "")
        self.seed.set_text(str(1 if experiment.seed is None else experiment.seed))
        self.uniforms.set_text(", ".join(map(str, experiment.uniforms or ())))
        self.n.set_text(str(experiment.n or DEFAULT_N))

    def read(self) -> Experiment:
        with in_field("target"):
            target = self.target.text() if self.has_target.isChecked() else ""
        with in_field("seed"):
            seed = parse_integer(self.seed.number(), "The seed")
        with in_field("uniforms"):
            uniforms = parse_uniforms(self.uniforms.text()) or None
        with in_field("n"):
            n = parse_count(self.n.number())
        proposal, chosen = (field.text().strip() or None for field in (self.proposal, self.column))
        return Experiment(
            target, proposal=proposal if target else None, seed=seed, uniforms=uniforms, n=n, column=chosen
        )

    def conditions(self) -> Conditions:
        with in_field("seconds"):
            if not 0 < (seconds := float(parse_number(self.seconds.number()))) <= 1e6:
                raise InputError(
                    f"The time limit is {self.seconds.text()}, but it must be above 0 and at most 1e6."
                )
        return Conditions(seconds, self.interpreter.text().strip())
