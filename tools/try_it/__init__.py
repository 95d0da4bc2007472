"""The experiments that run in the page, and the playground. See docs/try-it.md."""
