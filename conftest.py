"""Hand each MyST notebook to nbval, which on its own collects only .ipynb files."""

import os
from functools import partial
from unittest import mock

import matplotlib
import pytest
from jupyter_client import KernelManager
from nbval.plugin import IPyNbFile

from tools.decimals import unchecked
from tools.execution import kernel_address, kernel_environment
from tools.notebooks import is_notebook, read

matplotlib.use("agg")


class Chapter(IPyNbFile):
    def collect(self):
        with mock.patch("nbformat.read", return_value=read(self.path)):
            cells = list(super().collect())
        for cell in cells:
            cell.output_timeout = 300  # nbval's 5 s can pass on a busy machine.
        return [*cells, Decimals.from_parent(self, name="Decimals")]

    def setup(self):
        with mock.patch.dict(os.environ, kernel_environment("test", self.path)):
            os.environ.pop("MPLBACKEND", None)
            if self.config.getoption("skip_slow"):
                # Under pytest the checks stay strict, but a slider draws one position.
                del os.environ["OPTLIB_NOTEBOOK"]
            manager = partial(KernelManager, **kernel_address())
            with mock.patch("nbval.kernel.KernelManager", manager):
                super().setup()


class Decimals(pytest.Item):
    """Every computed decimal in the chapter's prose is held by `plot.says`."""

    def runtest(self):
        if found := unchecked(self.path):
            advice = "No plot.says checks these numbers, and no cell sets them:"
            pytest.fail("\n".join([advice, *found]), pytrace=False)

    def reportinfo(self):
        return self.path, 0, f"{self.path.name}: the decimals in its prose"


def pytest_addoption(parser):
    parser.addoption(
        "--skip-slow",
        action="store_true",
        help="leave out the tests marked slow, and the sweeps of the chapters' sliders",
    )


def pytest_configure(config):
    if config.getoption("skip_slow"):
        chosen = config.option.markexpr
        config.option.markexpr = f"({chosen}) and not slow" if chosen else "not slow"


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
            by_page = file.endswith(("test_pages.py", "site/test_experiments.py"))
            return file + nodeid.partition("[")[2] * by_page

    return ByFileOrPage(config, log) if config.getvalue("dist") == "loadfile" else None
