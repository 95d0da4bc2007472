"""The book's public addresses, for the Binder buttons and the downloaded notebooks."""

import re
import subprocess
from pathlib import Path

# Where `make serve` shows the book.
LOCAL_SITE = "http://127.0.0.1:8000/"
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


def site_url(setting: str, repository: str) -> str:
    """The setting if there is one, else the repository's Pages, else this machine."""
    if setting:
        return setting.rstrip("/") + "/"
    if not (match := _REMOTE.fullmatch(repository)):
        return LOCAL_SITE
    owner, name = match["path"].split("/", 1)
    host = f"{owner.lower()}.{match['host'].removesuffix('.com')}.io"
    return f"https://{host}/" if name.lower() == host else f"https://{host}/{name}/"


def archive_url(repository: str, branch: str) -> str:
    """What pip installs the library from. GitHub's archives need no git."""
    if repository.startswith("https://github.com/"):
        return f"{repository}/archive/{branch}.zip"
    return f"git+{repository}.git@{branch}"
