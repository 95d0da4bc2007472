"""The few of the theme's icons that the pages show, as a small font in a style sheet.

Any other icon still appears, once the browser has fetched the theme's whole font.
"""

import base64
import io
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont
from sphinx.application import Sphinx

SOLID = """
angle-left angle-right arrow-up bars bell book check circle-half-stroke circle-info
code download expand file file-pdf list magnifying-glass moon rocket sun
"""
# Each file of Font Awesome, with the family and weight that the theme asks for.
FONTS = {
    "fa-solid-900": ("Font Awesome 6 Free", 900, SOLID.split()),
    "fa-brands-400": ("Font Awesome 6 Brands", 400, ["github", "gitlab"]),
}


def write_icons(app: Sphinx, error: Exception | None) -> None:
    if error is not None:
        return
    static = Path(app.outdir, "_static")
    rules = ["/* Icons of Font Awesome Free, by Fonticons, Inc. SIL OFL 1.1. */"]
    for file, (family, weight, names) in FONTS.items():
        path = static / "vendor" / "fontawesome" / "webfonts" / f"{file}.ttf"
        if path.exists():  # Else the theme has changed, and its whole fonts serve.
            rules.append(_font_face(TTFont(path), family, weight, names))
    (static / "icons.css").write_text("\n".join(rules), encoding="utf-8")


def _font_face(font: TTFont, family: str, weight: int, names: list[str]) -> str:
    codes = [code for code, name in font.getBestCmap().items() if name in names]
    cutter = subset.Subsetter(subset.Options(name_IDs=[0], layout_features=[]))
    cutter.populate(unicodes=codes)
    cutter.subset(font)
    font.flavor, font.recalcTimestamp = "woff", False
    font.save(buffer := io.BytesIO())
    data = base64.b64encode(buffer.getvalue()).decode()
    return (
        f'@font-face {{ font-family: "{family}"; font-weight: {weight}; '
        f"unicode-range: {', '.join(f'U+{code:X}' for code in codes)}; "
        f"src: url(data:font/woff;base64,{data}) }}"
    )
