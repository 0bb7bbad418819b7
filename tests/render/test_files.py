"""Fonts and bytes of saved files, and the room that compositions get."""

import io
import re
import shutil
import subprocess
import warnings

import matplotlib
import numpy as np
import plotnine as p9
import pytest
from matplotlib import font_manager
from matplotlib.texmanager import TexManager
from matplotlib.text import Text
from PIL import Image, ImageSequence
from plotnine.animation import PlotnineAnimation

from biplotpy import Biplot, BiplotWarning
from biplotpy._render.text import fonts
from tests.cases import IRIS, REGION, SCALED
from tests.render.measuring import drawn, faults

PLOT = SCALED.pca().axes(which=[0]).plot()
PLAIN = p9.ggplot(PLOT.data, p9.aes("x", "y")) + p9.geom_point()
ONLY_IN_STIX = "\N{SCRIPT CAPITAL L}\N{CIRCLED LATIN CAPITAL LETTER A}"  # of matplotlib's fonts
IN_NO_FONT = "\U000e1234\U000e1235"


def saved(plot, kind, **settings):
    file = io.BytesIO()
    save = plot.savefig if hasattr(plot, "savefig") else plot.save
    save(file, format=kind, **settings)
    return file.getvalue()


def named(word):
    """A biplot with a word in its title, legend and the name of an axis."""
    data = IRIS.iloc[::10, :4].set_axis([word, "b", "c", "d"], axis=1)
    return Biplot(data, groups=[word, "other", "more"] * 5, title=word).pca().plot()


@pytest.fixture
def fresh_fonts(monkeypatch):
    """Let a test change the list of fonts, and forget what was found in it."""

    def forget():
        for cached in (fonts._families_for, fonts._new_fonts):
            cached.cache_clear()
        font_manager.fontManager._findfont_cached.cache_clear()

    monkeypatch.setattr(font_manager.fontManager, "ttflist", [*font_manager.fontManager.ttflist])
    forget()
    yield font_manager.fontManager.ttflist
    forget()


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        lambda: PLOT,
        PLOT.draw,
        lambda: (PLAIN | PLAIN) / PLOT,
        lambda: SCALED.hierarchy(3).hierarchy_.plot(),
    ],
    ids=["plot", "figure", "composition", "dendrogram"],
)
def test_a_pdf_has_truetype_fonts_and_no_date(make):
    pdf = saved(make(), "pdf")
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert b"/CreationDate" not in pdf
    assert matplotlib.rcParams["pdf.fonttype"] == 3


@pytest.mark.slow
def test_postscript_has_truetype_fonts():
    eps = saved(PLOT, "eps")
    assert b"/FontType 42" in eps
    assert b"to Type 3" not in eps


def test_a_file_of_pages_keeps_one_type_of_font(tmp_path):
    p9.save_as_pdf_pages([PLOT], tmp_path / "pages.pdf", verbose=False)
    assert b"/CharProcs" in (tmp_path / "pages.pdf").read_bytes()


def test_a_composition_saves_the_same_bytes_even_after_drawing():
    both = PLAIN | PLOT
    before = saved(both, "svg")
    both.draw()
    assert saved(both, "svg") == before


@pytest.mark.parametrize("is_listed", [True, False], ids=["listed", "stale list"])
def test_a_missing_letter_finds_an_installed_font(is_listed, fresh_fonts, monkeypatch):
    files = [font.fname for font in fresh_fonts if font.name == "STIXGeneral"]
    kept = ("DejaVu Sans", "STIXGeneral") if is_listed else ("DejaVu Sans",)
    fresh_fonts[:] = [font for font in fresh_fonts if font.name in kept]
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: files)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        _, texts = drawn(named(ONLY_IN_STIX))
    families = [text.get_fontfamily() for text, _ in texts if text.get_text() == ONLY_IN_STIX]
    assert families == [["DejaVu Sans", "STIXGeneral"]] * 3


@pytest.mark.parametrize("kind", ["png", "pdf"])
def test_letters_that_no_font_has_give_one_warning(kind):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        saved(named(IN_NO_FONT), kind)
    [warning] = [record for record in caught if issubclass(record.category, UserWarning)]
    assert warning.category is BiplotWarning
    assert "Install one" in str(warning.message)


def test_east_asian_names_make_a_sound_pdf(tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        named("长度 ながさ 길이").save(tmp_path / "names.pdf")
    said = [record.category for record in caught if issubclass(record.category, UserWarning)]
    is_installed = any("CJK" in font.name for font in font_manager.fontManager.ttflist)
    assert said == [] or (said == [BiplotWarning] and not is_installed)
    if shutil.which("pdffonts"):
        listing = subprocess.run(["pdffonts", tmp_path / "names.pdf"], capture_output=True)
        assert (listing.stderr, b"Type 3" in listing.stdout) == (b"", False)


@pytest.mark.parametrize(
    ("composition", "columns", "rows"),
    [
        (PLOT | PLOT | PLOT, 3, 1),
        ((PLOT | PLOT) / (PLOT | PLOT) & p9.theme(dpi=50), 2, 2),
        (PLOT / (PLOT / PLOT | PLOT), 2, 4),
        (PLAIN / (PLOT | PLOT), 2, 2),
    ],
)
def test_a_composition_grows_with_its_plots(composition, columns, rows):
    width, height = PLOT.theme.getp("figure_size")
    expected = [0.85 * columns * width, 0.85 * rows * height]
    assert composition.draw().get_size_inches() == pytest.approx(expected)


def test_plain_plots_on_either_side_get_room_too():
    [width] = re.findall(rb'<svg [^>]*width="([\d.]+)pt"', saved(PLAIN | PLOT | PLAIN, "svg"))
    assert float(width) == pytest.approx(72 * 3 * 0.85 * max(6.4, PLOT.default_size[0]))


def test_a_chosen_size_is_the_whole_pages():
    for size in [(6.4, 4.8), (7, 3.2)]:
        for composition in (
            (PLOT | PLAIN) & p9.theme(figure_size=size),
            (PLAIN | PLOT) + p9.theme(figure_size=size),
        ):
            assert composition.draw().get_size_inches() == pytest.approx(size)
    assert faults(*drawn(composition)) == []
    assert b'width="576pt" height="288pt"' in saved(PLAIN | PLOT, "svg", width=8, height=4)


def test_under_usetex_only_what_is_written_for_latex_goes_to_it(monkeypatch):
    monkeypatch.setattr(TexManager, "get_text_width_height_descent", lambda *_, **__: (30, 8, 2))
    with matplotlib.rc_context({"text.usetex": True}):
        figure = (SCALED.cva(REGION).plot() + p9.labs(subtitle=r"$\alpha$")).draw()
        figure.draw_without_rendering()
    texts = [text for text in figure.findobj(Text) if text.get_text() and text.get_visible()]
    assert [text.get_text() for text in texts if text.get_usetex()] == [r"$\alpha$"]


@pytest.mark.slow
@pytest.mark.xfail(
    not p9.__version__.startswith("0.15"),
    reason="Animations in plotnine 0.16 need the first plot itself, and not a copy, to be drawn.",
    raises=AttributeError,
    strict=True,
)
def test_each_frame_of_an_animation_shows_its_own_biplot_alone(tmp_path):
    bp = SCALED.cva(REGION).ellipses()

    def frames(*angles):
        plots = [bp.rotate(angle).plot(xlim=(-2, 2), ylim=(-2, 2)) for angle in angles]
        PlotnineAnimation(plots).save(tmp_path / "turn.gif", writer="pillow", dpi=50)
        with Image.open(tmp_path / "turn.gif") as film:
            return [
                np.array(frame.convert("L"), dtype=int) for frame in ImageSequence.Iterator(film)
            ]

    (first, turned), (_, other, turned_again) = frames(10, 50), frames(10, 120, 50)
    assert (np.abs(turned - turned_again) > 40).sum() == 0
    assert (np.abs(first - turned) > 40).sum() > 500
    assert (np.abs(other - turned) > 40).sum() > 500
