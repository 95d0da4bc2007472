"""Turn a canvas into a small, sharp image."""

import base64
import io
import os

from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

# Figures are drawn at twice the size at which they are shown, for dense screens.
SHOWN_DPI = 100
DPI = 2 * SHOWN_DPI


def mode() -> str:
    """Who is running the notebook, as told by the variable OPTLIB_NOTEBOOK.

    "build" is the static site, where sliders store their frames. "test" runs every
    position of a live slider. Anything else is a reader with a kernel.
    """
    return os.environ.get("OPTLIB_NOTEBOOK", "live")


def encode(canvas: FigureCanvasAgg) -> bytes:
    """The canvas as WebP: small for the site, and quick for a reader who waits."""
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
    quick = _webp(image, effort=0)
    if mode() != "build" or len(quick) < 6000:
        return quick
    # A plot has few colors, and a palette shrinks it several times over.
    return min(quick, _webp(_with_palette(image), effort=1), key=len)


def _with_palette(image: Image.Image) -> Image.Image:
    if image.getchannel("A").getextrema() == (255, 255):
        return image.convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE)
    return image.quantize(128, Image.Quantize.FASTOCTREE)


def _webp(image: Image.Image, effort: int) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "webp", lossless=True, method=effort, quality=20 * effort)
    return buffer.getvalue()


def data_uri(webp: bytes) -> str:
    """An address that holds the image itself."""
    return "data:image/webp;base64," + base64.b64encode(webp).decode()
