"""Run each job beside its peer on the same cores, check that the answers agree, and print the
times.

    .venv/bin/python benchmarks/run.py [JOB ...] [--release COMMIT]

With --release, each job is also run by that commit's code, just before ours. Linux only.
No run reads a saved fit. The exit code is 1 if any two answers disagree.
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

HERE = Path(__file__).absolute().parent
ROOT, TMB = HERE.parent, HERE / "baselines/tmb.R"
BY_AGE, ONE_VPA_AT_A_TIME = "age-structured-simulated", "b77fb2f"
FIRST_EXAMPLES = (
    "snow-crab",
    "flying-squid-simulated",
    "sand-lance",
    "sand-lance-simulated",
    "mantis-shrimp",
)
Result = dict[str, Any]


class Row(NamedTuple):
    job: str
    ours: float
    megabytes: float
    peer: float | None = None
    peer_megabytes: float | None = None
    agrees: bool = True
    note: str = ""

    def __str__(self) -> str:
        peer = f"{self.peer:.1f} | {self.peer / self.ours:.1f}" if self.peer else " | "
        memory = f"{self.megabytes:.0f} | {self.peer_megabytes or 0:.0f}".removesuffix(" 0")
        note = self.note if self.agrees else f"ANSWERS DISAGREE. {self.note}"
        return f"| {self.job} | {self.ours:.2f} | {peer} | {memory} | {note} |"


def same_fit(job: str, ours: Result, peer: Result, clock: str, log_likelihood: float) -> Row:
    """Two times on one clock, for fits that must both reach this log-likelihood."""
    gap = abs(ours["log_likelihood"] - log_likelihood)
    note = f"log-likelihoods differ by {gap:.0e}"
    return Row(
        job, ours[clock], ours["megabytes"], peer[clock], peer["megabytes"], gap < 1e-3, note
    )


@dataclass
class Bench:
    tree: Path
    """The checkout whose code is timed."""
    scratch: Path
    peers: dict[tuple[str, bool], Result]
    """TMB's results, which need not be timed again for another checkout."""
    stan_iterations: int
    candidate_count: int

    def measure(self, *command: Any, cores: int = 1, cwd: Path | None = None, **env: str) -> Result:
        """The command's last JSON line, with its wall time and its largest process's memory."""
        chosen = sorted(os.sched_getaffinity(0))[:cores]
        pinned = ["taskset", "-c", ",".join(map(str, chosen)), *map(str, command)]
        began = time.perf_counter()
        env = {**os.environ, "PYTHONPATH": str(self.tree / "src"), **env}
        process = subprocess.Popen(pinned, cwd=cwd, env=env, stdout=subprocess.PIPE)
        lines = [line for line in process.stdout or () if line.startswith(b"{")]
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"failed: {' '.join(pinned)}")
        result = json.loads(lines[-1]) if lines else {}
        return result | {"wall": time.perf_counter() - began, "megabytes": usage.ru_maxrss / 1024}

    def ours(self, *job: Any, cores: int = 1, cache: str = "shared") -> Result:
        return self.python(self.tree / "benchmarks/ours.py", *job, cores=cores, cache=cache)

    def python(self, *arguments: Any, cores: int = 1, cache: str = "shared") -> Result:
        env = {"STOCKBOOK_CACHE": str(self.scratch / cache), "STOCKBOOK_NO_SAVED_FITS": "1"}
        return self.measure(sys.executable, *arguments, cores=cores, **env)

    def command(self, name: str, stock: str, year: int) -> tuple[Result, Path]:
        """As a user would type it, with the folder that it wrote to."""
        out = Path(tempfile.mkdtemp(dir=self.scratch))
        arguments = [name, self.tree / "data" / stock, "--year", year, "--out", out]
        return self.python("-m", "stockbook", *arguments), out

    def tmb(self, job: str, again: bool = False) -> Result:
        """TMB compiles in a model's first job alone."""
        if (job, again) not in self.peers:
            build = self.scratch.parent / "tmb"
            self.peers[job, again] = self.measure("Rscript", TMB, job, build)
        return self.peers[job, again]

    def crab(self) -> Iterator[Row]:
        """TMB is timed on its faster form, which integrates ω by Laplace, and so answers a little
        differently. The answer is checked against its form with quadrature."""
        cold, warm, check = self.tmb("crab"), self.tmb("crab", again=True), self.tmb("crab-check")
        for name, peer in (("empty caches", cold), ("compile cache", warm)):
            ours, out = self.command("fit", "snow-crab", 2020)
            ours |= json.loads((out / "summary.json").read_bytes())
            yield same_fit(f"`fit snow-crab`, {name}", ours, peer, "wall", check["log_likelihood"])
        name = "Crab fit with errors, compiled"
        yield same_fit(name, self.ours("crab"), warm, "seconds", check["log_likelihood"])

    def peels(self) -> Iterator[Row]:
        ours, peer = self.ours("crab_peels"), self.tmb("crab-peels")
        pairs = zip(ours["log_likelihood"][:4], peer["log_likelihood"], strict=False)
        gap = max(abs(one - other) for one, other in pairs)
        note = f"the two forms of ω differ by {gap:.1f} at most, on the four interior fits"
        yield Row(
            "Crab fit and five peels",
            ours["seconds"],
            ours["megabytes"],
            peer["seconds"],
            peer["megabytes"],
            gap < 2,
            note,
        )

    def squid(self) -> Iterator[Row]:
        self.tmb("squid"), self.command("fit", "flying-squid", 2018)  # so that both have compiled
        peer, (ours, out) = self.tmb("squid-grid"), self.command("select", "flying-squid", 2018)
        with (out / "models.csv").open(encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
        found = {
            " ".join(filter(None, list(row.values())[:5])): float(row["log_likelihood"] or "-inf")
            for row in rows
        }
        # Some candidates have two optima, so a higher likelihood is no disagreement.
        gaps = [
            found[name] - value
            for name, value in peer["log_likelihood"].items()
            if value is not None
        ]
        same, higher = sum(abs(gap) <= 0.01 for gap in gaps), sum(gap > 0.01 for gap in gaps)
        note = f"of TMB's {len(gaps)} converged fits, we equal {same} and exceed {higher}"
        note += f"; {sum(row['status'] == 'failed' for row in rows)} of ours fail"
        yield Row(
            "`select flying-squid`, compile cache",
            ours["wall"],
            ours["megabytes"],
            peer["wall"],
            peer["megabytes"],
            same > 0 and same + higher >= 0.98 * len(gaps),
            note,
        )

    def cod(self) -> Iterator[Row]:
        cold = self.ours("cod_once", cache="cod"), self.tmb("cod-once")
        warm = self.ours("cod", cache="cod"), self.tmb("cod")
        cases = [
            ("Cod, new process, empty caches", cold, "wall"),
            ("Cod fit with errors, compiled", warm, "seconds"),
            ("The same, with reading the files", warm, "with_reading"),
        ]
        for name, (ours, peer), clock in cases:
            yield same_fit(name, ours, peer, clock, peer["log_likelihood"])

    def production(self) -> Iterator[Row]:
        peer, name = self.tmb("production"), "Surplus production, 16 steps, with errors, compiled"
        yield same_fit(name, self.ours("production"), peer, "seconds", peer["log_likelihood"])
        yield from self._scale({"production": (23, "years")})

    def ages(self) -> Iterator[Row]:
        for method in ("vpa", "sam"):
            ours = self.ours("scale", method, 1)
            name = f"{method.upper()}, 100 years of 30 ages"
            agrees = ours["status"] != "failed"
            yield Row(name, ours["seconds"], ours["megabytes"], agrees=agrees, note=ours["status"])

    def season(self) -> Iterator[Row]:
        ours = self.ours("sand_lance", cores=2, cache="season")
        good = (
            ours["r_hat"] <= 1.01 and ours["fewest_effective"] >= 400 and ours["divergences"] < 0.01
        )
        note = (
            "R-hat {r_hat:.3f}, effective size {fewest_effective:.0f}, divergences "
            "{divergences:.2%}"
        )
        yield Row(
            "Sand lance season, two cores, with compiling",
            ours["wall"],
            ours["megabytes"],
            agrees=good,
            note=note.format(**ours),
        )

    def stan(self) -> Iterator[Row]:
        """Our time includes starting Python and compiling; Stan's is warm-up and sampling alone."""
        ours = self.ours("sand_lance", cache="stan")
        peer = self.measure("Rscript", HERE / "baselines/stan.R", self.stan_iterations)
        costs = 100 * ours["wall"] / ours["effective"], 100 * peer["seconds"] / peer["effective"]
        agrees = (
            abs(ours["initial"] / peer["initial"] - 1) < 0.05
            and 0.5 < ours["final"] / peer["final"] < 2
        )
        note = "; ".join(
            "{}: {initial:.0f} to {final:.1f} oku, effective size {effective:.0f}, R-hat "
            "{r_hat:.2f}".format(name, **result)
            for name, result in (("ours", ours), ("Stan", peer))
        )
        yield Row(
            "Sand lance, 100 effective draws of final abundance",
            costs[0],
            ours["megabytes"],
            costs[1],
            peer["megabytes"],
            agrees,
            note,
        )

    def advice(self) -> Iterator[Row]:
        ours = self.ours("advice")
        yield Row(
            "Three MSY scenarios",
            ours["msy"],
            ours["megabytes"],
            note=f"{ours['found']} with an MSY",
        )
        yield Row("Forecast, 5,000 runs", ours["forecast"], ours["megabytes"])

    def msy(self) -> Iterator[Row]:
        """The answer is checked against frasyr's, which is not run here."""
        files = Path(os.environ.get("STOCKBOOK_OUTSIDE_DATA", ""), "frasyr/ex2")
        if not files.is_dir():
            print("msy is skipped: STOCKBOOK_OUTSIDE_DATA must hold frasyr/ex2", file=sys.stderr)
            return
        ours = self.ours("reference_points", files)
        frasyr = {"msy": 70_630, "multiplier": 0.526, "target": 126_400, "limit": 35_340}
        gap = max(abs(ours[name] / value - 1) for name, value in frasyr.items())
        name = "Reference points, {runs:,} runs of {years} years".format(**ours)
        note = f"{gap:.1%} from frasyr's at most"
        yield Row(name, ours["seconds"], ours["megabytes"], agrees=gap < 0.02, note=note)

    def vpa(self) -> Iterator[Row]:
        """The free VPA by each loss and, in this checkout, frasyr's five cases, with a check."""
        files = Path(os.environ.get("STOCKBOOK_OUTSIDE_DATA", ""), "training")
        if not files.is_dir():
            print("vpa is skipped: STOCKBOOK_OUTSIDE_DATA must hold training", file=sys.stderr)
            return
        frasyr = {"shared SDs": 34.726402, "ridge_weights": 33.717808, "f-change": 34.116873}
        frasyr |= {"oldest_f_ratio": 33.766137, "weights": 32.140379}
        for case in ("likelihood", "least-squares", *(frasyr if self.tree == ROOT else ())):
            ours = self.python(HERE / "vpa.py", files, case)
            agrees = abs(ours["objective"] - frasyr.get(case, ours["objective"])) < 1e-4
            note = f"the objective is {ours['objective']:.6f}"
            yield Row(
                f"Free VPA, {case}", ours["seconds"], ours["megabytes"], agrees=agrees, note=note
            )

    def imports(self) -> Iterator[Row]:
        """Each real workbook's `import`, beside `advise` on the stock that it writes."""
        outside = Path(os.environ.get("STOCKBOOK_OUTSIDE_DATA", ""))
        for name in ("sardine", "mackerel") if self.tree == ROOT else ():
            if not (outside / name).is_dir():
                print(
                    f"imports is skipped: STOCKBOOK_OUTSIDE_DATA must hold {name}", file=sys.stderr
                )
                continue
            stock, out = self.scratch / name, self.scratch / f"{name}-advice"
            ours = self.python("-m", "stockbook", "import", outside / name, "--out", stock, cores=2)
            advice = self.python("-m", "stockbook", "advise", stock, "--out", out, cores=2)
            ratio = ours["wall"] / advice["wall"]
            note = f"{ratio:.1f} times `advise`, which takes {advice['wall']:.2f} s"
            yield Row(f"`import` of the {name}", ours["wall"], ours["megabytes"], note=note)

    def refits(self) -> Iterator[Row]:
        """A thousand refits of a closed loop, beside a peer that fits the same runs' data."""
        if self.tree != ROOT:
            return
        script, build = HERE / "loop.py", self.scratch.parent / "tmb"
        release = replace(self, tree=checkout(ONE_VPA_AT_A_TIME, self.scratch / "release"))
        peers = {
            "VPA": lambda out: release.python(script, "one_by_one", out),
            "SAM": lambda out: self.measure("Rscript", TMB, "cod-loop", build, out),
        }
        for method, stock, runs in (("VPA", BY_AGE, 500), ("SAM", "north-sea-cod", 10)):
            out = self.scratch / method
            ours = self.python(script, "refits", ROOT / "data" / stock, runs, 5, out)
            peer = peers[method](out)
            gap = np.abs(np.divide(ours["ssb"], peer["ssb"]) - 1).max()
            yield Row(
                f"1,000 {method} refits in a loop, CPU time",
                1000 * ours["seconds"],
                ours["megabytes"],
                1000 * peer["seconds"],
                peer["megabytes"],
                gap < 0.01,
                f"the SSBs of {len(peer['ssb'])} refits differ by {gap:.0e} at most",
            )

    def loop(self) -> Iterator[Row]:
        """`evaluate` on the example, with the standard procedures in the base world alone."""
        if self.tree != ROOT:
            return
        stock = shutil.copytree(ROOT / "data" / BY_AGE, self.scratch / "loop")
        (stock / "evaluation.yml").unlink()
        text = (stock / "stock.yml").read_text("utf-8")
        for method, sizes in (("vpa", (1000, 10_000)), ("sam", (100, 1000))):
            (stock / "stock.yml").write_text(text.replace("method: vpa", f"method: {method}"))
            command = "-m", "stockbook", "evaluate", stock, "--runs"
            self.python(*command, 1, cores=2)  # so that it has compiled
            for runs in sizes:
                ours = self.python(*command, runs, cores=2)
                with (stock / "evaluation/2024/performance.csv").open(encoding="utf-8-sig") as file:
                    failed = float(list(csv.DictReader(file))[-1]["estimate"])
                name = f"`evaluate` by {method.upper()}, {runs:,} runs of 20 years, two cores"
                yield Row(
                    name, ours["wall"], ours["megabytes"], note=f"{failed:.2%} of refits fail"
                )

    def rules(self) -> Iterator[Row]:
        """One procedure's 1,000 runs of 20 years, beside the plain rule's by VPA."""
        if self.tree != ROOT:
            return
        ours = self.python(HERE / "loop.py", "rules", ROOT / "data" / BY_AGE)
        for name, seconds in ours["seconds"].items():
            note = f"{seconds / ours['seconds']['assessment']:.2f} times the plain rule's"
            yield Row(f"Loop, {name}", seconds, ours["megabytes"], note=note)

    def typed(self) -> Iterator[Row]:
        """`fit` as a user types it, once its model is compiled: the best of five."""
        for stock, year in (("snow-crab", 2020), (BY_AGE, 2024), ("index-rule-simulated", 2024)):
            _first, *runs = (self.command("fit", stock, year)[0] for _run in range(6))
            best = min(runs, key=lambda run: run["wall"])
            yield Row(f"`fit {stock}`, as typed", best["wall"], best["megabytes"])

    def notebook(self) -> Iterator[Row]:
        """With saved fits, since a working notebook has them."""
        cache = str(self.scratch / "notebook")
        ours = self.measure(
            sys.executable, HERE / "notebook.py", cores=2, cwd=self.tree, STOCKBOOK_CACHE=cache
        )
        for key, name in (("beta", "β"), ("m", "M")):
            note = f"the last ABC is {ours['abc']:.4f} t"
            yield Row(f"Run All after changing {name}", ours[key], ours["megabytes"], note=note)

    def book(self) -> Iterator[Row]:
        """Seven reports, of the stocks that every release has. Then any others are added."""
        book, command = self.scratch / "book", (sys.executable, "-m", "stockbook")

        def build(case: str) -> Row:
            built = self.measure(*command, "build", cores=2, cwd=book, STOCKBOOK_CACHE="")
            return Row(f"Book, two cores, {case}", built["wall"], built["megabytes"])

        self.measure(*command, "init", book)
        for stock in (book / "data").iterdir():
            if stock.name not in FIRST_EXAMPLES:
                shutil.rmtree(stock)
        yield build("seven reports, empty caches")
        yield build("nothing changed")
        (book / "book/templates").mkdir(exist_ok=True)
        shutil.copy(self.tree / "book/templates/jasam.py", book / "book/templates")
        with (book / "book/templates/jasam.py").open("a") as template:
            template.write("\n# %% [markdown]\n# One more sentence.\n")
        yield build("a template's Markdown edited")
        with (book / "data/snow-crab/text/ecology.md").open("a") as text:
            text.write("\nOne more sentence.\n")
        yield build("a stock's own text edited")
        if self.tree == ROOT:
            self.measure(*command, "init", book)
            yield build("the other examples added")

    def report(self) -> Iterator[Row]:
        """The report by age, of the checkout's own example with the one scenario that all have."""
        book, command = self.scratch / "report", (sys.executable, "-m", "stockbook")
        self.measure(*command, "init", book)
        for stock in (book / "data").iterdir():
            if stock.name != BY_AGE:
                shutil.rmtree(stock)
        path = book / "data" / BY_AGE / "stock.yml"
        settings = yaml.safe_load(path.read_text("utf-8"))
        settings["scenarios"] = {"SAM": {"method": "sam"}}
        for case, m in (("empty caches", 0.4), ("after a change of M", 0.35)):
            settings["assumptions"]["m"] = m
            path.write_text(yaml.safe_dump(settings), "utf-8")
            built = self.measure(*command, "build", cores=2, cwd=book, STOCKBOOK_CACHE="")
            yield Row(f"Report by age, two cores, {case}", built["wall"], built["megabytes"])

    def candidates(self) -> Iterator[Row]:
        ours = self.ours("candidates", self.candidate_count, cores=2)
        hours = (ours["seconds"] * 15_360 / self.candidate_count + ours["compiling"]) / 3600
        counts = ", ".join(
            f"{ours.get(s, 0)} {s}" for s in ("converged", "boundary", "held", "failed")
        )
        if "lowest_aic" in ours:
            counts += f"; lowest AIC {ours['lowest_aic']:.1f}"
        yield Row(
            f"{self.candidate_count} crab candidates, two cores",
            ours["seconds"],
            ours["megabytes"],
            note=f"{counts}; all 15,360 would take {hours:.1f} hours",
        )

    def years(self) -> Iterator[Row]:
        return self._scale({"squid": (40, "years"), "crab": (24, "years")})

    def samples(self) -> Iterator[Row]:
        return self._scale({"sand_lance": (400, "samples")})

    def _scale(self, sizes: dict[str, tuple[int, str]]) -> Iterator[Row]:
        for model, (usual, unit) in sizes.items():
            for times in (1, 10):
                ours = self.ours("scale", model, times)
                name = f"{model.replace('_', ' ').capitalize()}, {usual * times:,} {unit}"
                yield Row(
                    name,
                    ours["seconds"],
                    ours["megabytes"],
                    note=ours["status"] * (unit == "years"),
                )


JOBS = (
    "crab",
    "peels",
    "squid",
    "cod",
    "production",
    "season",
    "stan",
    "advice",
    "msy",
    "vpa",
    "imports",
    "refits",
    "loop",
    "rules",
    "typed",
    "notebook",
    "report",
    "book",
    "candidates",
    "years",
    "samples",
    "ages",
)


def checkout(commit: str, folder: Path) -> Path:
    """Its code and its example stocks."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    for table in ROOT.glob("data/*/**/*.csv"):  # those that had to be fetched
        copy = folder / table.relative_to(ROOT)
        if copy.parent.is_dir() and not copy.exists():
            shutil.copy(table, copy)
    return folder


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of: {', '.join(JOBS)}")
    parser.add_argument("--stan-iterations", type=int, default=300)
    parser.add_argument("--candidates", type=int, default=200)
    parser.add_argument("--release", metavar="COMMIT", help="also time this commit")
    args = parser.parse_args()
    if unknown := set(args.jobs) - set(JOBS):
        parser.error(f"unknown job: {', '.join(unknown)}")
    print(
        "| Job | Ours (s) | Peer (s) | Ratio | Ours (MB) | Peer (MB) | Note |\n" + "|---" * 7 + "|"
    )
    agreed = True
    with tempfile.TemporaryDirectory() as scratch:
        trees = (
            {f"{args.release}: ": checkout(args.release, Path(scratch, "code"))}
            if args.release
            else {}
        )
        for tree in (*trees.values(), ROOT):  # or each command could compile the package anew
            subprocess.run([sys.executable, "-m", "compileall", "-q", tree / "src"], check=True)
        peers: dict[tuple[str, bool], Result] = {}
        benches = {
            label: Bench(
                tree,
                Path(tempfile.mkdtemp(dir=scratch)),
                peers,
                args.stan_iterations,
                args.candidates,
            )
            for label, tree in (trees | {"": ROOT}).items()
        }
        for name, (label, bench) in product(args.jobs or JOBS, benches.items()):
            job: Callable[[], Iterator[Row]] = getattr(bench, name)
            for row in job():
                print(row._replace(job=label + row.job), flush=True)
                agreed &= row.agrees
    return int(not agreed)


if __name__ == "__main__":
    sys.exit(main())
