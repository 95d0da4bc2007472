"""``python -m optlib_homework mark FOLDER``."""

import os
import sys

if __name__ == "__main__":
    # The current folder may hold a student's random.py. A clone's stays on the path.
    here = os.path.realpath(os.curdir)
    if here != os.path.dirname(os.path.dirname(os.path.realpath(__file__))):
        sys.path[:] = [entry for entry in sys.path if os.path.realpath(entry) != here]

    from optlib_homework._marking.command import main

    main()
