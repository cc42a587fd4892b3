"""Long jobs that resume."""

from stockbook.runtime.ledger import resume


def test_a_ledger_resumes_after_a_cut_line_and_ignores_other_inputs(tmp_path):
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
