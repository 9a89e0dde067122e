import os
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from sae_teach._writing import write_together, write_whole


@pytest.mark.parametrize("links", [True, False])
def test_of_two_writers_at_once_exactly_one_succeeds(tmp_path, monkeypatch, links):
    def no_links(*_):
        raise OSError("not supported")

    both = Barrier(2)
    monkeypatch.setattr(os, "fsync", lambda _: both.wait(10))  # they reach the last step together
    monkeypatch.setattr(os, "link", os.link if links else no_links)
    with ThreadPoolExecutor(2) as pool:
        for file in (tmp_path / str(i) for i in range(300)):
            tries = {text: pool.submit(write_whole, file, text, False) for text in (b"a", b"b")}
            errors = {text: each.exception() for text, each in tries.items()}
            assert errors.pop(file.read_bytes()) is None
            assert isinstance(*errors.values(), FileExistsError)
    assert len(list(tmp_path.iterdir())) == 300


def test_files_that_belong_together_are_put_back_if_one_fails(tmp_path):
    (tmp_path / "old").write_bytes(b"1")
    (tmp_path / "folder").mkdir()
    with pytest.raises(OSError):
        write_together({tmp_path / name: b"2" for name in ("old", "new", "folder")}, True)
    assert (tmp_path / "old").read_bytes() == b"1" and len(list(tmp_path.iterdir())) == 2
