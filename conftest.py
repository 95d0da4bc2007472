"""Hand each MyST notebook to nbval, which on its own collects only .ipynb files."""

import os
from unittest import mock

import matplotlib
import pytest
from nbval.plugin import IPyNbFile

from tools.execution import kernel_environment
from tools.notebooks import is_notebook, read

matplotlib.use("agg")


class Chapter(IPyNbFile):
    def collect(self):
        with mock.patch("nbformat.read", return_value=read(self.path)):
            return list(super().collect())

    def setup(self):
        with mock.patch.dict(os.environ, kernel_environment("test")):
            os.environ.pop("MPLBACKEND", None)
            super().setup()


def pytest_collect_file(file_path, parent):
    if is_notebook(file_path):
        return Chapter.from_parent(parent, path=file_path)
    return None


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """Under `--dist loadfile`, let the pages of the site go to different workers."""
    from xdist.scheduler import LoadFileScheduling

    class ByFileOrPage(LoadFileScheduling):
        def _split_scope(self, nodeid):
            file = super()._split_scope(nodeid)
            return file + nodeid.partition("[")[2] * file.endswith("test_pages.py")

    return ByFileOrPage(config, log) if config.getvalue("dist") == "loadfile" else None
