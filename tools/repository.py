"""Find the book's public address, which the Binder buttons need."""

import re
import subprocess
from pathlib import Path

_REMOTE = re.compile(
    r"(?:(?:https?|ssh|git)://(?:[^/]*@)?|[\w.-]+@)"
    r"(?P<host>github\.com|gitlab\.com)(?::\d+(?=/))?[:/](?P<path>[^/]+/.+?)(?:\.git)?/?"
)


def repository_url(setting: str, root: Path) -> str:
    """The setting if there is one, else a public remote's address, else nothing.

    Only remotes on GitHub and GitLab count, because Binder cannot reach a private
    server or a local path. Credentials in the remote are dropped.
    """
    if setting:
        return setting.rstrip("/").removesuffix(".git")
    command = ["git", "-C", str(root), "remote", "get-url", "origin"]
    try:
        remote = subprocess.run(command, capture_output=True, text=True).stdout
    except FileNotFoundError:
        return ""
    match = _REMOTE.fullmatch(remote.strip())
    return f"https://{match['host']}/{match['path']}" if match else ""
