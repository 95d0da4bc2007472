"""Run the chapters side by side, into the cache that the build then reads."""

import multiprocessing
import os
import secrets
import tempfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.read import read_myst_markdown_notebook
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from sphinx.errors import SphinxError
from sphinx.util import logging
from traitlets.config import Config

from tools.notebooks import ROOT

logger = logging.getLogger(__name__)


def kernel_environment(mode: str, page: Path) -> dict[str, str]:
    """What a kernel needs: its mode, its page, this checkout, and a single thread."""
    path = [str(ROOT), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {
        "OPTLIB_NOTEBOOK": mode,
        "JPY_SESSION_NAME": str(page),  # As JupyterLab sets it. plot.says reads it.
        "PYTHONPATH": os.pathsep.join(path),
        "OPENBLAS_NUM_THREADS": "1",
    }


def kernel_address() -> dict[str, str]:
    """Arguments for a kernel's manager, so that no other kernel can take its sockets.

    Over TCP a manager picks free ports, and its kernel binds them a second later. In
    between another process may pick the same. Windows has only TCP.
    """
    if os.name == "nt":
        return {}
    prefix = Path(tempfile.gettempdir(), f"kernel-{secrets.token_hex(6)}")
    return {"transport": "ipc", "ip": str(prefix)}


def fill_cache(paths: list[Path], cache_path: str, timeout: int) -> None:
    """Execute each notebook that the cache does not hold, one on each core."""
    cache = get_cache(cache_path)
    stale = []
    for path in paths:
        notebook = read_myst_markdown_notebook(path.read_text(encoding="utf-8"))
        try:
            cache.match_cache_notebook(notebook)
        except KeyError:
            stale.append((path, notebook))
    # One process could not hold the sockets of eight kernels within macOS's limit of
    # 256 open files. The limit is for each process.
    workers = min(os.cpu_count() or 1, 8)
    pool = (
        ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
        if len(stale) > 1
        else ThreadPoolExecutor(1)  # A new process spends seconds on its imports.
    )
    try:
        runs = [pool.submit(_execute, *job, timeout) for job in stale]
        for (path, _), run in zip(stale, runs, strict=True):
            notebook = run.result()
            logger.info("executed %s", path.name)
            bundle = CacheBundleIn(notebook, str(path))
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
    finally:
        pool.shutdown(cancel_futures=True)


def with_outputs(path: Path, cache_path: str) -> Any:
    """The notebook as `fill_cache` has executed it."""
    notebook = read_myst_markdown_notebook(path.read_text(encoding="utf-8"))
    return get_cache(cache_path).merge_match_into_notebook(notebook)[1]


def _execute(path: Path, notebook: Any, timeout: int) -> Any:
    client = NotebookClient(
        notebook,
        config=Config(KernelManager=kernel_address()),
        timeout=timeout,
        startup_timeout=timeout,
        record_timing=False,
        # Else the page gets a line break wherever the kernel happened to flush.
        coalesce_streams=True,
        resources={"metadata": {"path": str(path.parent)}},
        extra_arguments=["--log-level=ERROR"],
    )
    try:
        return client.execute(env=os.environ | kernel_environment("build", path))
    except CellExecutionError as error:
        raise SphinxError(f"{path.name} failed.\n{error}") from None
