"""Saved analyses: what they resume from, and when they are out of date."""

from aged_stocks import exact_stock

import stockbook
from stockbook import sections
from stockbook.runtime.process import PROCESS
from stockbook.stocks import analysis
from stockbook.stocks.analysis import resume


def test_a_checkpoint_resumes_after_a_cut_line_and_ignores_other_inputs(tmp_path):
    path, ran, tasks = tmp_path / "progress.jsonl", [], [{"n": n} for n in range(4)]

    def square(task):
        ran.append(task["n"])
        return {"square": task["n"] ** 2}

    expected = resume(path, "inputs", square, tasks, "")
    assert [row["square"] for row in expected] == [0, 1, 4, 9]
    path.write_bytes(path.read_bytes()[:-9])
    for signature, reruns in (("inputs", 1), ("inputs", 0), ("changed", 4)):
        ran.clear()
        assert resume(path, signature, square, tasks, "") == expected
        assert len(ran) == reruns


def test_no_other_process_resumes_from_a_users_python(tmp_path, monkeypatch):
    def result(value):
        return resume(tmp_path / "progress.jsonl", "inputs", lambda task: value, [{}], "")[0]

    with monkeypatch.context() as patch:
        patch.setattr(PROCESS, "is_ours", False)
        assert result("replaced") == result("a second call") == "replaced"
        patch.setattr(analysis, "_THIS_PYTHON", "another")
        assert result("a later Python") == "a later Python"
    assert result("a command") == "a command"


def test_a_loop_with_an_own_equation_rests_on_every_file_of_its_stock(tmp_path):
    keys = {"f_proxy": 30, "forecast_runs": 100, "bootstrap_runs": 0}
    stock = stockbook.load(exact_stock(tmp_path / "stock", **keys).folder)
    share = stock.path / "share.txt"
    (stock.path / "rules.py").write_text(f"rule = lambda *_: float(open({str(share)!r}).read())")
    own = "{equations: {harvest_rule: 'rules.py:rule'}}"
    (stock.path / "evaluation.yml").write_text(f"procedures: {{Own: {own}}}")

    def catch():
        table = stock.evaluate(runs=2, years=3).set_index(["procedure", "measure"])
        return table.loc[("Own", "mean_catch"), "estimate"]

    def warnings():
        parts = sections.own(stock.fit(), "closed_loop").parts
        return [part.text for part in parts if getattr(part, "warns", False)]

    share.write_text("0.5")
    before = catch()
    assert not warnings()
    share.write_text("0.1")
    assert "the stock's files" in warnings()[0]
    assert catch() < before and not warnings()
