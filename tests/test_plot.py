"""The plot helpers and the notebook's tables and sliders, by what they draw."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import residual_life as rl
from residual_life.notebook import Slider, Table


@pytest.fixture
def ax():
    return Figure().subplots()


def test_band(ax):
    assert rl.plot.band(ax, [0, 1], [5, 6], ([4, 5], [7, 9]), label="mine") is ax
    assert_allclose(ax.lines[0].get_ydata(), [5, 6])
    assert ax.lines[0].get_label() == "mine"
    corners = set(map(tuple, ax.collections[0].get_paths()[0].vertices))
    assert corners == {(0, 4), (1, 5), (0, 7), (1, 9)}
    with pytest.raises(ValueError, match="one value, one low and one high"):
        rl.plot.band(ax, [0, 1], [5], ([4, 5], [7, 9]))


def test_fit_is_conditional_on_the_earliest_entry(ax):
    rl.plot.fit(ax, rl.Lifetimes([5, 7, 9], [1, 1, 0], entry=[2, 2, 2]), rl.GammaHazard(3, 8))
    steps, model = ax.lines
    assert_allclose(steps.get_xydata(), [[2, 1], [5, 2 / 3], [7, 1 / 3], [9, 1 / 3]])
    assert_allclose(model.get_ydata(), (10 / (8 + model.get_xdata())) ** 3)


def test_total_time_on_test_from_its_definition(ax):
    times, entry, count = np.array([2, 3, 5, 5, 8.0]), np.array([0, 0, 1, 4, 0]), [1, 2, 3, 1, 1]
    data = rl.Lifetimes(times, [1, 0, 1, 0, 1], entry, count)
    rl.plot.total_time_on_test(ax, data, rl.Weibull(2))
    used = [count @ np.maximum(np.minimum(times, t) ** 2 - entry**2, 0) for t in (0, 2, 5, 8)]
    assert_allclose(ax.lines[1].get_xydata().T, [[0, 0.2, 0.8, 1], np.divide(used, used[-1])])


def test_the_band_holds_the_right_model_and_rejects_the_wrong(ax):
    def leaves_band(times):
        rl.plot.total_time_on_test(ax, times)
        margin = ax.collections[-1].get_paths()[0].vertices[:, 1].max() - 1
        return np.abs(np.diff(ax.lines[-1].get_xydata())).max() > margin

    rng = np.random.default_rng(0)
    assert np.mean([leaves_band(rng.exponential(1, 30)) for _ in range(200)]) < 0.08
    assert leaves_band(rl.datasets.mice())


def test_total_time_on_test_needs_two_failure_ages(ax):
    with pytest.raises(ValueError, match="fewer than two"):
        rl.plot.total_time_on_test(ax, rl.Lifetimes([5, 5], [1, 0], count=[9, 4]))


def test_table_text_stays_text():
    table = Table(["a|b", "$x<1$"], [["<b>*hi*</b>", 1234]])
    assert table._repr_markdown_().splitlines() == [
        r"| a\|b | $x\lt 1$ |",
        "| :-- | --: |",
        r"| \<b\>\*hi\*\</b\> | 1,234 |",
    ]
    with pytest.raises(ValueError, match="row 1 has 1 values"):
        Table(["a", "b"], [[1]])


def test_slider_has_a_frame_for_each_value_and_a_still():
    def draw(value):
        figure = Figure(figsize=(1, 1))
        figure.subplots().axhline(value / 4)
        figure.axes[0].set_ylim(0, 1)
        return figure

    shown = Slider(draw, [1, 2, 3], '<i>"{}"', alt="<a>", start=1)._repr_mimebundle_()
    frames = [part.split('"')[0] for part in shown["text/html"].split("base64,")[1:]]
    assert len(set(frames)) == 3
    assert shown["image/png"] == frames[1]
    assert "<i>" not in shown["text/html"]
    assert "<a>" not in shown["text/html"]
