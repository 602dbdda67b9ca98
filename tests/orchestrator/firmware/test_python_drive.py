"""The drive lasts for the scenario, and the user's folder is never touched."""

import pytest

from chargerhil.errors import FirmwareError, ProductError
from chargerhil.firmware.python import drive
from tests.orchestrator.firmware.fake_pins import S

COUNTER = """
    with open("/count.txt", "a") as file:
        file.write("x")
    print(open("count.txt").read())
"""


def test_writes_outlast_a_power_cut_but_not_the_scenario(main, tmp_path):
    bench = main(COUNTER, files={"count.txt": "-"})
    bench.run(S)
    bench.firmware.boot(bench.now_ns, 0)
    assert bench.run(S) == ["-x", "-xx"]
    assert (tmp_path / "count.txt").read_text() == "-"
    assert main(COUNTER).run(S) == ["-x"]


def test_circuitpython_writes_only_after_a_remount(code):
    with pytest.raises(FirmwareError, match="Read-only"):
        code(COUNTER).run(S)
    assert code(COUNTER, files={"boot.py": "import storage\nstorage.remount('/', False)"}).run(S) == ["x"]


def test_folders_renames_and_removals_stay_in_memory(main, tmp_path):
    source = """
        import os
        os.mkdir("logs"), os.rename("data/old.txt", "logs/new.txt"), os.rmdir("data"), os.remove("main.py")
        os.rename("logs", "kept"), os.chdir("kept")
        with open("../../../made.py", "w") as file:
            file.write("LIMIT = 3")
        import made
        print(os.listdir("/"), list(os.ilistdir()), open("new.txt").read(), made.LIMIT)
    """
    bench = main(source, files={"data/old.txt": "abc"})
    assert bench.run(S) == ["['kept', 'made.py'] [('new.txt', 32768, 0, 3)] abc 3"]
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["data", "main.py", "old.txt"]


def test_the_drive_fills_up(main, monkeypatch):
    monkeypatch.setattr(drive, "CAPACITY_BYTES", 1000)
    with pytest.raises(FirmwareError, match="Errno 28"):
        main("file = open('log', 'wb')\nwhile True: file.write(bytes(100))").run(S)


def test_an_absent_file_is_an_error_that_a_stand_in_mends(main):
    source = "print(open('/settings/cell.json').read())"
    with pytest.raises(ProductError, match="stand_ins: {/settings"):
        main(source).run(S)
    section = {"stand_ins": {"/settings/cell.json": "mine.json"}}
    assert main(source, files={"mine.json": "[4.2]"}, firmware=section).run(S) == ["[4.2]"]


def test_sys_path_can_be_replaced(main):
    assert main("import sys\nsys.path = ['/apps']\nimport gauge", files={"apps/gauge.py": "print(1)"}).run(
        S
    ) == ["1"]


def test_a_library_is_driven_by_a_main_from_elsewhere(main):
    files = {"product/drivers/gauge.py": "FULL = 4.2"}
    section = {"path": "product", "main": "main.py"}
    assert main("from drivers.gauge import FULL\nprint(FULL)", files=files, firmware=section).run(S) == [
        "4.2"
    ]
