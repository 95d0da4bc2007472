import argparse
import sys

from tools.browser import find_chromium
from tools.notebooks import ROOT, pages
from tools.pdf import NAME
from tools.pdf.document import bind
from tools.pdf.printing import print_book

parser = argparse.ArgumentParser(description="Print the built book to one PDF.")
parser.add_argument("--paper", choices=["A4", "letter"], default="A4")
paper = parser.parse_args().paper
site = ROOT / "_build" / "html"
if find_chromium() is None:
    sys.exit("The PDF is printed by Chromium or Chrome, and neither is on PATH.")
if not (site / "book" / "index.html").exists():
    sys.exit("The PDF is made from the built site: run `make book` first.")
count = print_book(bind(site, pages(), paper), site, site / NAME)
print(f"{site / NAME} has {count} pages.")
