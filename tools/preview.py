"""Build one page alone and photograph it: `python -m tools.preview PAGE.md`.

The pictures show the page with its solutions open, its figures alone, and each slider
at five positions. Links to other pages are checked only by the whole book's build.
"""

import argparse
import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import yaml
from PIL import Image
from playwright.sync_api import Locator, Page

from tools.browser import chromium, open_page, serve, unfold
from tools.notebooks import ROOT

COLUMN_HEIGHT = 1300


def build(name: str, folder: Path, repository: str = "") -> Path:
    """Build the page `name`, such as book/index, and return the folder of its site."""
    folder.mkdir(parents=True, exist_ok=True)
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["repository"]["url"] = repository
    config["sphinx"]["local_extensions"] = {"tools.extension": str(ROOT)}
    config["sphinx"]["config"] |= {
        "include_patterns": [f"{name}.md"],
        "suppress_warnings": ["myst.xref_missing", "myst.domains", "ref"],
    }
    (folder / "config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    (folder / "toc.yml").write_text(f"format: jb-article\nroot: {name}\n")
    command = [
        *(str(Path(sys.executable).with_name("jupyter-book")), "build", str(ROOT)),
        *("-q", "-W", "--keep-going", "--path-output", str(folder)),
        *("--config", str(folder / "config.yml"), "--toc", str(folder / "toc.yml")),
    ]
    run = subprocess.run(command, capture_output=True, errors="replace")
    if run.returncode:
        raise SystemExit(run.stderr.split("Traceback (most recent call last):\n  F")[0])
    return folder / "_build" / "html"


def photograph(page: Page, folder: Path) -> list[Path]:
    """Save the article in columns, and a sheet of positions for each slider."""
    page.add_style_tag(
        content=".bd-header-article, #pst-back-to-top { display: none !important }"
    )
    unfold(page, code=False)
    article = Image.open(io.BytesIO(page.locator("article").first.screenshot()))
    columns = [
        article.crop((0, top, article.width, top + COLUMN_HEIGHT))
        for top in range(0, article.height, COLUMN_HEIGHT)
    ]
    across = 1700 // article.width
    sheets = {
        f"page-{i // across + 1}": _sheet(columns[i : i + across], across)
        for i in range(0, len(columns), across)
    }
    figures = page.locator("article figure").all()
    if views := [Image.open(io.BytesIO(figure.screenshot())) for figure in figures]:
        sheets["figures"] = _sheet(views, across)
    for experiment in page.locator(".try-it").all():
        sheets["try-it"] = Image.open(io.BytesIO(experiment.screenshot()))
    for number, slider in enumerate(page.locator(".optlib-slider").all(), 1):
        views = [Image.open(io.BytesIO(slider.screenshot()))]
        for share in (0, 0.25, 0.5, 0.75, 1):
            for control in slider.locator("input[type=range]").all():
                control.fill(str(round(share * int(control.get_attribute("max") or 0))))
            for group in slider.get_by_role("radiogroup").all():
                choices = group.locator("input").all()
                choices[round(share * (len(choices) - 1))].check()
            if slider.locator(".optlib-handle").count():
                _drag(slider, share)
            views.append(Image.open(io.BytesIO(slider.screenshot())))
        sheets[f"slider-{number}"] = _sheet(views, 3)
    for old in folder.glob("*.png"):
        old.unlink()
    for name, sheet in sheets.items():
        sheet.save(folder / f"{name}.png", compress_level=1)
    return [folder / f"{name}.png" for name in sheets]


def _drag(slider: Locator, share: float) -> None:
    """Take the point that share of the way round an oval in its panel."""
    handle = slider.locator(".optlib-handle")
    handle.hover()
    data = json.loads(slider.locator("script").text_content() or "")
    box = handle.locator("xpath=../canvas").bounding_box()
    assert box is not None
    scale = box["width"] / handle.evaluate("h => h.previousElementSibling.width")
    turn = 1.7 * np.pi * share
    x, y = (
        scale * np.interp(0.9 * wave(turn), [-1, 1], [lines[0], lines[-1]])
        for lines, wave in zip(data["scenes"][0]["grid"], (np.cos, np.sin), strict=True)
    )
    slider.page.mouse.down()
    slider.page.mouse.move(box["x"] + x, box["y"] + y)
    slider.page.mouse.up()


def _sheet(images: list, across: int) -> Image.Image:
    width = max(image.width for image in images) + 12
    height = max(image.height for image in images) + 12
    rows = -(-len(images) // across)
    sheet = Image.new("RGB", (min(across, len(images)) * width, rows * height), "gray")
    for i, image in enumerate(images):
        sheet.paste(image, (i % across * width, i // across * height))
    return sheet


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path)
    parser.add_argument("--phone", action="store_true", help="a screen 390 px wide")
    parser.add_argument("--dark", action="store_true", help="the dark theme")
    parser.add_argument("--built", action="store_true", help="use the whole built book")
    args = parser.parse_args()
    name = args.page.resolve().relative_to(ROOT).with_suffix("").as_posix()
    folder = ROOT / "_build" / "preview" / args.page.stem
    folder.mkdir(parents=True, exist_ok=True)
    site = ROOT / "_build" / "html" if args.built else build(name, folder)
    with serve(site) as address, chromium() as browser:
        page = browser.new_page(
            viewport={"width": 390 if args.phone else 1400, "height": 1500},
            color_scheme="dark" if args.dark else "light",
        )
        page.on("pageerror", lambda error: print("Script error:", error))
        open_page(page, f"{address}/{name}.html")
        for error in page.locator("mjx-merror").all():
            print("Mathematics error:", error.get_attribute("data-mjx-error"))
        print(*photograph(page, folder), sep="\n")
    print(f"The page weighs {(site / f'{name}.html').stat().st_size / 1e6:.2f} MB.")


if __name__ == "__main__":
    main()
