"""The Python that runs in the page's worker, beside `optlib.algorithms`."""
