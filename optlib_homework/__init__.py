"""The checks of the book's homework. `check` is the only public name.

Each private module that is named for a chapter holds that chapter's problems.
``python -m optlib_homework mark FOLDER`` marks a class.
"""

# Nothing is imported until it is used, not even `typing`: the command may be run among
# submissions named numpy.py, and `__main__` must first take them off the path.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from optlib_homework._check import check
else:

    def __getattr__(name: str) -> object:
        if name != "check":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from optlib_homework._check import check

        return check

    def __dir__() -> list[str]:
        return [*globals(), *__all__]


__all__ = ["check"]
