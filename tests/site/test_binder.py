"""The launch buttons, with and without an address for the repository."""

import subprocess

import pytest

from tools.launch import launch_buttons
from tools.preview import build
from tools.repository import LOCAL_SITE, repository_url, site_url

PAGE = "book/foundations/fixed-points"


def checkout(folder, remote):
    subprocess.run(["git", "init", "-q", folder], check=True)
    if remote:
        subprocess.run(["git", "-C", folder, "remote", "add", "origin", remote])
    return folder


@pytest.mark.parametrize(
    "remote",
    [
        "https://github.com/owner/name",
        "https://github.com/owner/name.git",
        "https://user:secret@github.com/owner/name.git/",
        "git@github.com:owner/name.git",
        "ssh://git@github.com:22/owner/name.git",
    ],
)
def test_every_spelling_of_a_remote_gives_the_public_address(tmp_path, remote):
    url = repository_url("", checkout(tmp_path, remote))
    assert url == "https://github.com/owner/name"


@pytest.mark.parametrize("remote", ["", "../elsewhere", "git@host.example:a/b.git"])
def test_a_remote_that_binder_cannot_reach_gives_no_address(tmp_path, remote):
    assert repository_url("", checkout(tmp_path, remote)) == ""


def test_the_setting_wins_over_the_remote(tmp_path):
    folder = checkout(tmp_path, "git@github.com:owner/name.git")
    assert repository_url("https://gitlab.com/a/b/", folder) == "https://gitlab.com/a/b"


@pytest.mark.parametrize(
    ("setting", "repository", "site"),
    [
        ("https://example.org/a", "https://github.com/b/c", "https://example.org/a/"),
        ("", "https://github.com/Owner/Name", "https://owner.github.io/Name/"),
        ("", "https://github.com/me/me.github.io", "https://me.github.io/"),
        ("", "https://gitlab.com/group/sub/name", "https://group.gitlab.io/sub/name/"),
        ("", "", LOCAL_SITE),
    ],
)
def test_the_site_is_the_setting_or_the_repositorys_pages(setting, repository, site):
    assert site_url(setting, repository) == site


def test_colab_is_offered_for_github_alone():
    hosts = ["https://github.com/a/b", "https://gitlab.com/a/b", ""]
    offered = [bool(launch_buttons({}, url).get("colab_url")) for url in hosts]
    assert offered == [True, False, False]


@pytest.mark.slow
def test_the_buttons_follow_the_address(tmp_path, monkeypatch):
    monkeypatch.setenv("GIT_DIR", str(checkout(tmp_path / "empty", "") / ".git"))
    site = build(PAGE, tmp_path)
    without = (site / f"{PAGE}.html").read_text(encoding="utf-8")
    assert "mybinder.org" not in without and "colab.research" not in without
    assert f"_sources/{PAGE}.ipynb" in without

    site = build(PAGE, tmp_path, "https://github.com/owner/name")
    launch = f"https://mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/{PAGE}.md"
    colab = f"colab.research.google.com/github/owner/name/blob/notebooks/{PAGE}.ipynb"
    page = (site / f"{PAGE}.html").read_text(encoding="utf-8")
    assert launch in page and colab in page
    download = (site / f"_sources/{PAGE}.ipynb").read_text(encoding="utf-8")
    assert "(https://owner.github.io/name/book/foundations/conditions.html)" in download
    assert "@ https://github.com/owner/name/archive/main.zip" in download
