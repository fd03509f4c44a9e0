"""Every way in which NumPy, pandas and plain Python are known to write a sample `x`, beside its uniforms `u`."""

import io
import json
import pprint
from collections import Counter

import numpy as np
import pandas as pd


def _saved(x, **options):
    text = io.StringIO()
    np.savetxt(text, x, **options)
    return text.getvalue()


def _whole(show, thing):
    with np.printoptions(threshold=10**6), pd.option_context("display.max_rows", None):
        return show(thing)


def _filtered(x):
    return pd.Series(x, index=np.arange(len(x)) * 3 + 1)


def _shuffled(x):
    return pd.Series(x, index=np.random.default_rng(1).permutation(len(x)))


def _session(x):
    return f">>> x = draw(\n...     200)\n>>> x[:5]\n{x[:5]!r}\n>>> x\n{x!r}\n>>> len(x)\n{len(x)}\n>>> "


ANY = {
    "print": lambda x, u: _whole(str, x),
    "repr": lambda x, u: _whole(repr, x),
    "list": lambda x, u: str(x.tolist()),
    "tuple": lambda x, u: str(tuple(x.tolist())),
    "scalars": lambda x, u: str(list(x)),
    "pprint": lambda x, u: pprint.pformat(x.tolist()),
    "labelled": lambda x, u: f"Samples from my sampler(4): {x}\nMean: {u.mean()}\n",
    "column array": lambda x, u: _whole(str, x[:, None]),
    "block array": lambda x, u: _whole(repr, x.reshape(-1, 10)),
    "one in brackets a line": lambda x, u: "\n".join(str(x[i : i + 1]) for i in range(len(x))),
    "enumerate": lambda x, u: "\n".join(map(str, enumerate(x.tolist()))),
    "f-string": lambda x, u: "\n".join(f"Draw {i}: u={u[i]:.4f}, x={draw}" for i, draw in enumerate(x)),
    "subscripts": lambda x, u: "\n".join(f"x[{i}] = {draw}" for i, draw in enumerate(x)),
    "session": lambda x, u: _session(x),
    "notebook": lambda x, u: f"In [1]: x\nOut[1]: \n{x!r}\n\nIn [2]: u.mean()\nOut[2]: {u.mean()!r}\n",
    "json": lambda x, u: json.dumps(x.tolist(), indent=2),
    "json object": lambda x, u: json.dumps({"seed": 1, "rate": [4], "u": u.tolist(), "draws": x.tolist()}),
    "json nested": lambda x, u: json.dumps({"run": {"n": len(x), "result": x.tolist()}}, indent=1),
    "json pairs": lambda x, u: json.dumps([*enumerate(x.tolist(), 1)]),
    "json records": lambda x, u: pd.DataFrame({"u": u, "x": x}).to_json(orient="records"),
    "json lines": lambda x, u: pd.DataFrame({"u": u, "x": x}).to_json(orient="records", lines=True),
    "json columns": lambda x, u: pd.DataFrame({"u": u, "x": x}).to_json(),
    "json index": lambda x, u: pd.DataFrame({"u": u, "x": x}).to_json(orient="index"),
    "json split": lambda x, u: pd.DataFrame({"u": u, "x": x}).to_json(orient="split"),
    "json table": lambda x, u: pd.DataFrame({"u": u, "x": x}).to_json(orient="table"),
    "json series": lambda x, u: pd.Series(x).to_json(),
    "to_csv": lambda x, u: pd.Series(x).to_csv(),
    "to_csv, no heading": lambda x, u: pd.Series(x).to_csv(header=False),
    "to_csv, no index": lambda x, u: pd.Series(x, name="wait").to_csv(index=False),
    "to_csv, filtered": lambda x, u: _filtered(x).to_csv(header=False),
    "to_csv, shuffled": lambda x, u: _shuffled(x).to_csv(),
    "to_csv, named index": lambda x, u: pd.Series(x, name="result").rename_axis("trial").to_csv(),
    "to_csv, dates": lambda x, u: pd.Series(x, pd.date_range("2026-01-01", periods=len(x))).to_csv(),
    "to_csv, twice": lambda x, u: pd.read_csv(io.StringIO(pd.DataFrame({"y": x}).to_csv())).to_csv(),
    "to_csv, European": lambda x, u: pd.DataFrame({"u": u, "x": x}).to_csv(sep=";", decimal=","),
    "to_csv, block": lambda x, u: pd.DataFrame(x.reshape(-1, 5)).to_csv(),
    "to_csv, appended": lambda x, u: "".join(
        pd.DataFrame({"x": half}).to_csv(index=False) for half in np.split(x, 2)
    ),
    "printed series": lambda x, u: _whole(str, pd.Series(x)),
    "printed series, named": lambda x, u: _whole(str, _shuffled(x).rename("wait").rename_axis("i")),
    "printed frame": lambda x, u: _whole(str, pd.DataFrame(x)),
    "printed frame with u": lambda x, u: pd.DataFrame({"u": u, "x": x}).to_string(),
    "printed frame, named index": lambda x, u: pd.DataFrame({"u": u, "x": x}).rename_axis("i").to_string(),
    "printed frame, no index": lambda x, u: pd.DataFrame({"x": x, "u": u}).to_string(index=False),
    "with a count below": lambda x, u: "\n".join(map(str, x)) + f"\nNumber of draws = {len(x)}\n",
}
NUMBERS = {
    "savetxt": lambda x, u: _saved(x),
    "savetxt, headed": lambda x, u: _saved(np.column_stack((u, x)), delimiter=",", header="u,x"),
    "savetxt, spaced and headed": lambda x, u: _saved(np.column_stack((u, x)), header="u x"),
    "savetxt, numbered": lambda x, u: _saved(np.column_stack((np.arange(len(x)), x))),
    "savetxt, one row": lambda x, u: _saved(x[None], delimiter=","),
    "savetxt, block": lambda x, u: _saved(x.reshape(-1, 10), fmt="%12.3f"),
    "to_csv, heading 0": lambda x, u: pd.Series(x).to_csv(index=False) if len(x) % 50 == 0 else _saved(x),
    "with a mean below": lambda x, u: "\n".join(map(str, x)) + f"\n\n{x.mean()}\n{x.var()}\n",
    "with a total below": lambda x, u: pd.Series(x).to_csv() + f"Total,{x.sum()}\n",
    "with describe below": lambda x, u: f"{pd.Series(x).to_string()}\n{pd.Series(x).describe()}",
}
COUNTED = {
    "Counter": lambda x: str(Counter(x.tolist())),
    "Counter of scalars": lambda x: str(Counter(x)),
    "dictionary": lambda x: str(dict(Counter(x.tolist()))),
    "most_common": lambda x: str(Counter(x.tolist()).most_common()),
    "json counts": lambda x: json.dumps(Counter(x.tolist())),
    "unique": lambda x: str(np.unique(x, return_counts=True)),
    "value_counts": lambda x: str(pd.Series(x).value_counts()),
    "value_counts, sorted": lambda x: str(pd.Series(x, name="k").value_counts().sort_index()),
    "value_counts as CSV": lambda x: pd.Series(x).value_counts().to_csv(),
    "value_counts, bare CSV": lambda x: pd.Series(x).value_counts().sort_index().to_csv(header=False),
    "groupby": lambda x: pd.DataFrame({"x": x}).groupby("x").size().reset_index(name="n").to_csv(),
    "loop": lambda x: "\n".join(f"{value}: {count}" for value, count in sorted(Counter(x.tolist()).items())),
    "sentences": lambda x: "\n".join(
        f"value = {k}, count = {n}" for k, n in sorted(Counter(x.tolist()).items())
    ),
    "across": lambda x: (
        pd.Series(x).value_counts().sort_index().rename_axis("x").reset_index().T.to_csv(header=False)
    ),
}
CUT_SHORT = {
    "print": lambda x: str(np.tile(x, 50)),
    "repr": lambda x: repr(np.tile(x, 50)),
    "block": lambda x: str(np.tile(x, 50).reshape(-1, 2)),
    "series": lambda x: str(pd.Series(np.tile(x, 50))),
    "frame": lambda x: str(pd.DataFrame({"x": np.tile(x, 50)})),
    "list": lambda x: str(x.tolist())[:-1],
}
