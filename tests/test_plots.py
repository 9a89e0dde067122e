import io

import pandas as pd
import pytest

import sae_teach as sae
from sae_teach import plots


def test_a_users_text_is_not_read_as_mathematics():
    nasty = r"$\nonsense{$"
    values = pd.Series({nasty: 1.0, "b": 2.0})
    figure = plots.estimates({nasty: values}, order=values, xlabel=nasty, ylabel=nasty, title=nasty)
    picture = io.BytesIO()
    figure.savefig(picture)
    assert picture.getvalue().startswith(b"\x89PNG")


def test_direct_and_truth_keep_their_look_in_any_order():
    x = pd.Series([1.0, 2.0])

    def looks(names):
        lines = plots.scatter(x, dict.fromkeys(names, x), xlabel="x", ylabel="y").axes[0].lines
        return {
            n: (line.get_color(), line.get_marker()) for n, line in zip(names, lines, strict=True)
        }

    assert looks(["direct", "model", "truth"]) == looks(["truth", "direct", "model"])


def test_a_map_joins_by_code_marks_missing_areas_and_names_strays():
    shapes = sae.load("california_counties")
    values = {"a": pd.Series({"Yuba": 2.0, "Alameda": 1.0})}
    figure = plots.maps(shapes, values, area="county", label="Score")
    coloured = figure.axes[0].collections[0].get_array()
    assert (coloured[0], coloured[-1], coloured.count()) == (1, 2, 2)
    assert [text.get_text() for text in figure.legends[0].texts] == ["no data"]
    assert "Score" in figure._repr_mimebundle_()[0]["text/plain"]
    with pytest.raises(ValueError, match="no match in the boundaries for area Narnia"):
        plots.maps(shapes, {"a": pd.Series({"Narnia": 1.0})}, area="county", label="Score")


@pytest.mark.parametrize(
    "name", ["scatter", "curves", "histograms", "qq", "estimates", "stacked", "shrinkage"]
)
def test_a_label_changes_the_words_and_a_released_name_keeps_its_colour(name):
    x = pd.Series([1.0, 2.0, 4.0])
    axes = {"xlabel": "x", "ylabel": "y"}
    needs = {"qq": {}, "shrinkage": {"xlabel": "x"}, "scatter": axes | {"x": x}}
    needs |= dict.fromkeys(["estimates", "stacked"], axes | {"order": x})

    def drawn(key, **labels):
        figure = getattr(plots, name)(
            values={"b": x, key: 2 * x}, **needs.get(name, axes), **labels
        )
        return figure._repr_mimebundle_()[0]

    assert drawn("direct", labels={"direct": "direct: ours"}) == drawn("direct: ours")
    assert drawn("direct", labels={"direct": "directa"}) != drawn("a", labels={"a": "directa"})
    with pytest.raises(ValueError, match="labels='truth'"):
        drawn("direct", labels={"truth": "verdad"})


def test_the_names_of_close_points_do_not_cover_each_other():
    x = pd.Series({"Modoc": 5.0, "Mono": 5.1, "low": 0, "high": 10})
    figure = plots.scatter(x, {"y": x}, xlabel="x", ylabel="y", label_areas=["Modoc", "Mono"])
    figure.draw_without_rendering()
    first, second = (name.get_window_extent() for name in figure.axes[0].texts)
    assert not first.overlaps(second)
