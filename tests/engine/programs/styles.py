"""Samplers in the styles that students write: the language, the call, and the program."""

STYLES = {
    "lazy arguments": ("r", "f(runif(1), runif(1))", "f <- function(a, b) {\n  y <- 2 * b\n  y - a\n}"),
    "no braces": (
        "r",
        "f()",
        "f <- function(u = runif(1))\n  if (u < .5)\n    rexp(1) else\n    -stats::runif(1)",
    ),
    "next and break": (
        "r",
        "f()",
        "f = function() {\n s = 0\n for (i in 1:9) {\n  u = runif(1)\n  if (u < .3) next\n  if (u > .9) break\n"
        "  s + u -> s\n }\n invisible(s)\n}",
    ),
    "a closure with a spare": (
        "r",
        "z()",
        "make <- function() {\n spare <- NULL\n function() {\n  if (!is.null(spare)) { x <- spare; spare <<- NULL; "
        "return(x) }\n  p <- rnorm(2)\n  spare <<- p[2]\n  p[1]\n }\n}\nz <- make()\nprint(z())",
    ),
    "recursion and switch": (
        "r",
        "g(0)",
        "g <- function(k) switch(sample(3, 1), k, g(k + 1), { on.exit(runif(1)); k + sample.int(5, 1) })",
    ),
    "apply and pipes": ("r", "f()", "f <- \\() sapply(1:3, \\(i) runif(1, 0, i)) |> sum()"),
    "names that shadow base": (
        "r",
        "f()",
        "c <- 2; length <- 3; t <- 4; sum <- 0\nf <- function() c * rexp(1) + t",
    ),
    "quoted code": ("r", "f()", "d <- D(quote(x^3), 'x')\nf <- function() {\n x <- runif(1)\n eval(d)\n}"),
    "try inside": (
        "r",
        "f()",
        "f <- function() tryCatch({ if (runif(1) < .5) stop('no'); 1 }, error = function(e) 0)",
    ),
    "a loop that fills": (
        "r",
        "f(n)",
        "f <- function(n) {\n x <- numeric(n)\n for (i in 1:n) x[i] <- rpois(1, 2)\n x\n}",
    ),
    "two vectors": (
        "r",
        "f(n)",
        "f <- function(n) {\n y <- runif(3 * n)\n u <- runif(3 * n)\n y[u < y][1:n]\n}",
    ),
    "logicals": (
        "r",
        "replicate(n, f())",
        "closeAllConnections()\nsink(tempfile())\nf <- function() runif(1) < .3",
    ),
    "a script": (
        "r",
        "x",
        "rm(list = ls())\nx <- c()\nwhile (length(x) < 30) {\n y <- rexp(1)\n if (y < 1) x <- c(x, y)\n}",
    ),
    "gauss keeps a spare": (
        "python",
        "f()",
        "from random import *\ndef f():\n    return gauss(0, 1) + choice([0, 5])",
    ),
    "its own generators": (
        "python",
        "f()",
        "import random, numpy as np\nfrom numpy.random import default_rng, RandomState\n"
        "a, b, c = random.Random(3), default_rng(4), RandomState(5)\nu = b.random\n"
        "def f():\n    return (a.uniform(1, 2) +\n"
        "        u() + c.rand() + b.integers(5) + np.random.uniform(low=2, high=3))",
    ),
    "scipy": (
        "python",
        "f()",
        "from scipy import stats\nlaw = stats.gamma(2)\nf = lambda: law.rvs() + stats.poisson.rvs(3)",
    ),
    "a class and a generator": (
        "python",
        "next(s)",
        "import random\nfrom dataclasses import dataclass\n@dataclass\nclass S:\n    k: int = 0\n    def run(self):\n"
        "        while True:\n            self.k += 1\n            yield self.k * random.random()\ns = S().run()",
    ),
    "append": (
        "python",
        "f(n)",
        "import random\ndef f(n):\n    out = []\n    while len(out) < n:\n        y = random.random()\n"
        "        if random.random() < y:\n            out.append(y)\n    return out",
    ),
    "a comprehension": (
        "python",
        "[f() for _ in range(n)]",
        "import random\ndef f():\n    return random.random() < .4",
    ),
    "under the main guard": (
        "python",
        "x",
        "import numpy as np\nif __name__ == '__main__':\n    x = np.zeros(30)\n    for i in range(30):\n"
        "        x[i] = np.random.rand() ** 2",
    ),
}
