"""Rack files, good and bad."""

import pytest

from chargerhil.errors import FileError
from chargerhil.rack.rack import load_rack
from chargerhil.scenario.checking import check_file
from tests.support.scenarios import write

ONE = "benches:\n- {name: a, port: /dev/ttyACM1}\n"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("version: 1\nbenches: []", 2, "the rack is empty"),
        (ONE + "- {name: a, port: /dev/ttyACM3}", 3, "bench 1 already has 'a'"),
        (
            "benches:\n- {name: a, port: 'socket://localhost:1'}\n- {name: b, port: 'socket://127.0.0.1:1'}",
            3,
            "already has",
        ),
        (ONE + "- {name: b, prot: /dev/ttyACM3}", 3, "did you mean 'port'"),
        (ONE + "- {name: b, port: virtual}", 3, "chargerhil serve"),
        (ONE + "- {name: b, port: COM3, product: b.yaml}", 3, "there is no product file at"),
        (ONE + "wait: 30", 3, "wait"),
        (ONE + "labgrid: {coordinator: h, tags: {role: x}}", 3, "not both"),
        ("labgrid:\n  coordinator: 'ws://h:1/ws'\n  tags: {role: x}", 2, "write HOST:PORT"),
        ("labgrid:\n  coordinator: h:1\n  tags: {}", 3, "every place"),
        ("labgrid:\n  coordinator: h:1\n  tags: {Role: x}", 3, "lower-case"),
    ],
)
def test_check_names_the_line_and_the_fix(tmp_path, text, line, words):
    with pytest.raises(FileError) as caught:
        check_file(write(tmp_path / "rack.yaml", text), None)
    assert (caught.value.line, words in caught.value.cause) == (line, True), caught.value


def test_check_knows_a_rack_file(tmp_path):
    text = "labgrid: {coordinator: '[::1]:20408', tags: {rev: 2, charger: true}}\nwait: 1h"
    assert check_file(write(tmp_path / "rack.yaml", text), None) == ("rack", [])


def test_a_missing_product_is_told_with_its_line(tmp_path):
    with pytest.raises(FileError, match=r"rack.yaml:3: there is no product file at .*b.yaml"):
        load_rack(write(tmp_path / "rack.yaml", ONE + "- {name: b, port: COM3, product: b.yaml}"))


def test_without_labgrid_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("chargerhil.rack.rack.find_spec", lambda name: None)
    with pytest.raises(FileError, match=r"pip install '\.\[labgrid\]'"):
        load_rack(write(tmp_path / "rack.yaml", "labgrid: {coordinator: h, tags: {role: x}}"))
