"""A chart as the bytes of a file, the same on every run."""

import io

from matplotlib.text import Text

from experiments.figures.style import Chart, styled

LAST_EUROPEAN_LETTER = "\u2bff"


def svg(chart: Chart, name: str) -> str:
    """Lettering stays text, so that the reader's own fonts show every script."""
    with styled(**{"svg.fonttype": "none", "svg.hashsalt": name}):
        chart.plot().savefig(file := io.StringIO(), format="svg", metadata=_none("Date", "Creator", "Format", "Type"))
    return file.getvalue()


def pdf(chart: Chart) -> bytes:
    with styled():
        figure = chart.plot()
        letters = "".join(text.get_text() for text in figure.findobj(Text))
    # Journals ask for TrueType, in which matplotlib cannot embed the usual CJK fonts.
    with styled(**{"pdf.fonttype": 42 if max(letters) <= LAST_EUROPEAN_LETTER else 3}):
        figure.savefig(file := io.BytesIO(), format="pdf", metadata=_none("CreationDate"))
    return file.getvalue()


def _none(*keys: str) -> dict[str, None]:
    return dict.fromkeys(keys)
