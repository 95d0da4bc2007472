"""Pick the statements on which an answer depends: its backward slice."""

import builtins
import re

from optlib_homework._marking.reading import Statement


def definitions(statements: list[Statement], name: str) -> list[int]:
    return [i for i, statement in enumerate(statements) if name in statement.binds]


def needed(statements: list[Statement], name: str) -> list[Statement]:
    """What the last definition of `name` needs, and itself, in the file's order.

    A function sees the names as they stand at the student's last call of `check` on
    the answer, since the next problem may use them again. Without such a call, and
    for a name that is not defined by then, it sees them as at the end of the file.
    """
    end, last = len(statements), definitions(statements, name)[-1]
    call = re.compile(rf"\bcheck\({name}\b")
    checks = [i for i in range(last + 1, end) if call.search(statements[i].code)]
    checked = max(checks, default=end)
    known = set(dir(builtins)).union(*(s.binds for s in statements[:checked]))
    # np.sort(...) has the form of w.sort(), but changes nothing.
    modules = {module for s in statements if s.imports for module in s.binds}

    kept = set(definitions(statements, "*"))
    wanted = [(name, checked)]  # Each is a name, as it stands above some statement.
    while wanted:
        used, below = wanted.pop()
        for i in reversed(range(below)):
            s = statements[i]
            if i not in kept and used in s.binds | (s.changes - modules):
                kept.add(i)
                wanted += [(n, i) for n in s.reads | s.reads_later]
                wanted += [(n, checked if n in known else end) for n in s.reads_later]
            if used in s.binds and s.replaces:
                break
    return [statements[i] for i in sorted(kept)]
