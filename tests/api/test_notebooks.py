"""What a notebook shows: HTML, plots, and the tutorial."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import toffolio

HOSTILE = "<b>$a^$ & co</b>"


def named(name):
    """It promises a swap, and holds a block of two Toffolis."""
    inner = toffolio.Builder(name)
    q = inner.register("q", 3)
    inner.ccx(*q)
    inner.ccx(*q)
    c = toffolio.Builder(name)
    c.call(inner.finish(), c.register(name, 3))
    c.promise({name: 0})
    return c.finish()


def cells(thing):
    page = ElementTree.fromstring(f"<div>{thing._repr_html_()}</div>")
    return [each.text for each in page.iter() if each.text]


def test_results_show_their_figures():
    adder = toffolio.generate("add", n=8)
    assert ": 23 qubits, 7 Toffolis" in adder._repr_html_()
    assert "b = b + a" in cells(adder)
    assert {"proved", "exhaustive", "65,536"} <= set(cells(toffolio.verify(adder)))
    assert cells(toffolio.count(adder))[:2] == ["Toffolis", "7"]
    assert "3.41 ms" in cells(toffolio.estimate(toffolio.Logical(20, 5), model="published"))
    assert {"toffoli", "31"} <= set(cells(toffolio.count_over("add", {"n": [32]})))


def test_names_stay_text():
    circuit = named(HOSTILE)
    for thing in (circuit, toffolio.breakdown(circuit), toffolio.verify(circuit)):
        assert any(HOSTILE in each for each in cells(thing))
        assert "mathjax_ignore" in thing._repr_html_()


def test_a_contract_prints_as_it_was_written():
    c = toffolio.Builder()
    c.register("a", 4), c.register("b", 4)
    c.promise({"b": "(a + b) % 13"}, requires=["a < 13"])
    assert {"b = (a + b) % 13", "requires a < 13"} == set(str(c.finish().contract).splitlines())


PLOTS = {
    "circuit": lambda c, ax: toffolio.plot_circuit(c, ax=ax),
    "breakdown": lambda c, ax: toffolio.plot_breakdown(toffolio.breakdown(c), ax=ax),
    "timeline": lambda c, ax: toffolio.plot_timeline(c, toffolio.estimate(c), ax=ax),
    "over": lambda c, ax: toffolio.plot_over(
        toffolio.count_over(lambda name: c, {"name": [HOSTILE]}), ax=ax
    ),
}


@pytest.mark.parametrize("plot", PLOTS.values(), ids=PLOTS)
def test_a_plot_draws_on_the_axes_given_whatever_the_names(plot):
    axes = Figure().add_subplot()
    assert plot(named(HOSTILE), axes) is axes
    assert axes.has_data()
    axes.figure.draw_without_rendering()


def test_a_flame_is_as_wide_as_its_share():
    """A 4-bit modular sum is an addition and a comparison of 4 Toffolis each, and 6 between."""
    rows = toffolio.breakdown("mod-add modulus=13")
    bars = toffolio.plot_breakdown(rows, ax=Figure().add_subplot()).patches
    spans = [(bar.get_x(), bar.get_width()) for bar in bars if round(bar.get_center()[1]) == 2]
    assert [(round(14 * x), round(14 * width)) for x, width in spans] == [(0, 6), (6, 4), (10, 4)]


def test_a_line_goes_through_the_counts():
    rows = toffolio.count_over("add", {"n": [4, 8]})
    (line,) = toffolio.plot_over(rows, ax=Figure().add_subplot()).lines
    assert line.get_xydata().tolist() == [[4, 3], [8, 7]]
    with pytest.raises(toffolio.ToffolioError, match="tofoli"):
        toffolio.plot_over(rows, "tofoli")


def test_the_tutorial_runs_and_prints_what_it_shows(tmp_path):
    import nbformat  # These take seconds, which only one worker need spend.
    from nbclient import NotebookClient

    def printed(notebook):
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
        return [output.text for output in outputs if output.get("name") == "stdout"]

    notebook = nbformat.read(Path(__file__).parents[2] / "examples" / "tutorial.ipynb", 4)
    shown = printed(notebook)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert printed(notebook) == shown
    assert "b ends as 0, not 1, for a=1, b=0" in shown[0]
