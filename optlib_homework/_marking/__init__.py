"""Mark a class, as book/appendix/lecturers.md describes.

`reading` turns a file into statements, and `slicing` picks those that an answer needs.
`process` has `worker` run them under limits, and `command` hands the marks to `table`.
"""
