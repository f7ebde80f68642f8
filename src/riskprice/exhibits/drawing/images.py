"""Save a figure as PNG, PDF and SVG, quickly and with the same bytes in every run."""

from collections.abc import Iterable
from io import BytesIO

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo

UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
COMPRESSION = 3  # of PNG: a third quicker than the usual 6, for files a tenth larger
NOTEBOOK_DPI = 120  # a figure of the default width then fills a notebook's cell


class NotebookFigure(Figure):
    """A figure that Jupyter shows as a picture. A plain one needs pyplot to have been used."""

    def _repr_png_(self) -> bytes:
        file = BytesIO()
        self.savefig(file, format="png", dpi=NOTEBOOK_DPI)
        return file.getvalue()


def save_images(figure: Figure, title: str, forms: Iterable[str], dpi: int) -> dict[str, bytes]:
    """Return the bytes of each format's file. PNG is always made, for the report and Word."""
    # The layout is worked out once, while the PNG is drawn, so that the formats also agree.
    images = {"png": _draw_png(figure, title, dpi)}
    figure.set_layout_engine(None)
    for form in UNDATED.keys() & forms:
        file = BytesIO()
        figure.savefig(file, format=form, dpi=dpi, metadata={"Title": title, **UNDATED[form]})
        images[form] = file.getvalue()
    return images


def _draw_png(figure: Figure, title: str, dpi: int) -> bytes:
    """Draw a PNG. `savefig` would draw twice, and compress an unused channel for transparency."""
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # type: ignore[no-untyped-call]
    pixels = canvas.buffer_rgba()  # type: ignore[no-untyped-call]
    image = Image.frombytes("RGB", canvas.get_width_height(), pixels, "raw", "RGBX")
    metadata, file = PngInfo(), BytesIO()
    metadata.add_text("Title", title)
    image.save(file, "png", dpi=(dpi, dpi), pnginfo=metadata, compress_level=COMPRESSION)
    return file.getvalue()
