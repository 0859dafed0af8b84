"""A folder never mixes two runs."""

from pathlib import Path

import pytest

from wfopt.runs.folder import RunFolder

RUN = "run demo --algorithm random --budget 3 --jobs 1 --out out --overwrite"


def contents():
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}


def test_a_second_run_is_refused_while_the_first_lasts(cli):
    with RunFolder(Path("out"), b"", {}, overwrite=False):
        before = contents()
        cli(RUN).refuses("another run is writing here")
        assert contents() == before
    assert cli(RUN).status == 0
    assert not [name for name in contents() if name.startswith(".")]


@pytest.mark.parametrize("name", ["result.json", "history.csv"])
def test_a_file_that_is_held_open_leaves_the_old_run_whole(cli, monkeypatch, name):
    assert cli(RUN).status == 0
    before = contents()
    replace = Path.replace

    def as_on_windows(source, target):
        if name in (source.name, target.name):
            raise PermissionError(13, "It is used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    reply = cli(f"{RUN} --seed 1")
    assert reply.status == 1
    assert name in reply.err
    assert "x,y" in reply.out
    assert contents() == before
