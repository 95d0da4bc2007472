"""The whole book as one PDF: `python -m tools.pdf`, after the site has been built.

`articles` readies each built page for paper, `document` binds them into one HTML
file, and `printing` has Chromium set that, with MathJax for the mathematics.
"""

#: The file, in the root of the site.
NAME = "numerical-optimization-executed.pdf"
