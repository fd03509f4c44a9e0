"""What can go wrong with a program, in words."""

from collections.abc import Sequence

from engine.errors import InputError
from engine.limits import MAX_PROGRAM_MEMORY, MAX_PROGRAM_OUTPUT

_WORDS = {
    "error": "The program failed{on}: {message}",
    "call": "The call cannot be read: {message}.",
    "time": "The program was stopped{on} after {message} seconds. If it is no endless loop, allow it more time.",
    "input": "The program waits for input{on}, and none will come. Put the value in the code.",
    "quit": "The program quits{on}, before it has made its draws.",
    "memory": f"The program was stopped{{on}}: it took more than {MAX_PROGRAM_MEMORY / 1e9:g} GB of memory.",
    "output": f"The program was stopped{{on}}: it printed more than {MAX_PROGRAM_OUTPUT / 1e6:g} MB.",
    "crash": "The interpreter ended{on} without an answer. {message}",
    "other": "The program calls {message}{on}, but typed uniforms feed only the uniform functions. Use a seed.",
    "exhausted": "The typed uniforms ran out{on} before the draw was finished. Type more, or use a seed.",
    "result": "The call gives {message}, but draws must be numbers, TRUE and FALSE, or words.",
    "nothing": "{message} returned nothing{on}: some path through the function ends without a value.",
    "value": "{message}",
}


class ProgramError(InputError):
    def __init__(
        self, kind: str, message: str = "", line: int | None = None, functions: Sequence[str] | None = None
    ) -> None:
        self.kind, self.line = kind, line
        words = _WORDS[kind].format(on=f" on line {line}" if line else "", message=message[:500]).strip()
        if kind == "error" and not line and functions is not None:  # then the call itself is at fault
            listed = (
                f"It defines {', '.join(f'{name}()' for name in functions[:20])}."
                if functions
                else "It defines no function."
            )
            words = f"The call failed: {message[:500].rstrip('.')}. {listed.replace('It', 'The program', 1)}"
        super().__init__(words, "program" if line else "call")
