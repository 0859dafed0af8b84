"""The manual's commands and snippets, run in order, page by page."""

import re
import runpy
import shlex
import shutil

import pytest

from tests.support import ROOT, written
from wfopt.cli import group

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# These need the network or never end, so only their options are checked.
ONLY_PARSED = re.compile(r"gecco/|fetch|serve|HOST|experiments/")


def shortened(words):
    if words[0] == "run" and "--budget" not in words:
        return [*words, "--budget", "400"]
    return words


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_page(page, cli):
    for folder in ("algorithms", "evaluators", "examples"):
        shutil.copytree(ROOT / folder, folder)
    for language, file_name, text in BLOCK.findall(page.read_text()):
        if file_name:
            written(file_name, text)
        elif language == "python":
            exec(compile(text, page.name, "exec"), {})
        if language == "text":
            continue  # It shows files that only the reader has.
        for line in re.findall(r"^wfopt (.*)", text.replace("\\\n", ""), re.MULTILINE):
            words = shlex.split(line, comments=True)
            if ONLY_PARSED.search(line):
                group.commands[words[0]].make_context(words[0], words[1:])
            else:
                reply = cli("", *shortened(words))
                assert reply.status == 0, f"{line}\n{reply.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_example(example, capsys):
    runpy.run_path(str(example), run_name="__main__")
    assert "MWh" in capsys.readouterr().out
