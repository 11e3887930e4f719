import csv

import numpy as np

from sequela.io.csv_files import write_columns, write_csv


def cells(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def test_numbers_read_back_exactly(tmp_path):
    rng = np.random.default_rng(0)
    values = rng.normal(size=2000) * 10.0 ** rng.integers(-300, 300, 2000)
    write_columns(tmp_path / "a.csv", ["x"], [[values[:700]], [values[:0]], [values[700:]]])
    assert [float(each) for (each,) in cells(tmp_path / "a.csv")[1:]] == values.tolist()


def test_columns_give_the_cells_that_rows_give(tmp_path):
    columns = [
        np.array(["=1+1", 'a "b", c', "two\nlines", "", "é"], object),
        np.array([0.5, np.nan, -2.0, 3.25, 0.0]),
        np.array([0.5, np.nan, np.inf, -np.inf, 1.0]),
        np.array([True, False, True, True, False]),
        np.arange(5),
    ]
    write_columns(tmp_path / "columns.csv", list("abcde"), [columns])
    write_csv(
        tmp_path / "rows.csv", list("abcde"), zip(*(c.tolist() for c in columns), strict=True)
    )
    assert (tmp_path / "columns.csv").read_bytes() == (tmp_path / "rows.csv").read_bytes()
    assert cells(tmp_path / "columns.csv")[1:3] == [
        ["'=1+1", "0.5", "0.5", "true", "0"],
        ['a "b", c', "", "", "false", "1"],
    ]
