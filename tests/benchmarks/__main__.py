"""`./run bench [drawing|reading|window|checking|programs [PART ...]]` prints the tables in docs/."""

import importlib
import os
import sys

SUITES = ("drawing", "reading", "window", "checking", "programs")

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
if sys.argv[1:] and sys.argv[1] not in SUITES:
    sys.exit(f"Unknown suite {sys.argv[1]!r}. Choose {', '.join(SUITES)}.")
for suite in sys.argv[1:2] or SUITES:
    importlib.import_module(f"tests.benchmarks.{suite}").run(sys.argv[2:])
