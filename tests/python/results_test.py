"""Tables, figures and reports."""

import gc
import pickle
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import episolve


def test_columns_are_views_that_outlive_their_results(logistic):
    results = logistic.solve()
    column = results.table["y"]
    expected = column.copy()
    assert not column.flags.owndata
    assert not column.flags.writeable
    del results
    gc.collect()
    logistic.solve(parameters={"r": 3})
    assert np.array_equal(column, expected)


def test_a_table_becomes_a_frame(logistic):
    frame = logistic.solve()["runs"].to_pandas()
    assert frame.loc[0, "status"] == "ok"
    assert frame["steps"].dtype == float


def test_a_missing_name_gets_a_suggestion(logistic):
    results = logistic.solve()
    with pytest.raises(KeyError, match="did you mean 'taylor'"):
        results["tayler"]
    assert "z" not in results.table


def test_a_notebook_shows_figures_and_keeps_text_as_text(logistic):
    results = logistic.solve(id="<b>&")
    page = results._repr_html_()
    assert "data:image/svg+xml" in page
    assert "<b>&" not in page
    for svg in results.figures.values():
        assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert "<b>&" in repr(results)


def test_any_report_is_written_and_read_again(logistic):
    results = logistic.solve(id="growth")
    plot = {"id": "mine", "table": "growth", "log": "y"}
    written = results.report("paper", formats=["latex", "json", "svg"], plots=[plot], text="Ours.")
    assert Path("paper/results.json") in written
    assert "Ours." in Path("paper/report.tex").read_text()
    assert Path("paper/figures/mine.svg").is_file()
    assert episolve.load("paper/results.json")["growth"] == results.table
    with pytest.raises(episolve.InputError, match="did you mean 'growth'"):
        results.report("paper", plots=[{"table": "grwoth"}])


def test_results_are_pickled_whole(logistic):
    with pytest.warns(episolve.RunWarning, match="infinite"):
        results = logistic.solve(outputs={"pole": "1/t"})
    again = pickle.loads(pickle.dumps(results))
    assert again.table["pole"][0] == np.inf
    assert dict(again) == dict(results)
    assert again.provenance["episolve"] == episolve.__version__
    with pytest.warns(episolve.RunWarning, match="infinite"):
        assert logistic.compare(runs=[again]).table["max_abs"][0] < 1e-9
