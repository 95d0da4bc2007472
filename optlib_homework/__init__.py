"""The checks of the book's homework. `check` is the only public name.

Each private module that is named for a chapter holds that chapter's problems.
"""

from optlib_homework._check import check

__all__ = ["check"]
