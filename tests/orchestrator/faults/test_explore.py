import pytest

from chargerhil.faults.explore.plans import Plan
from chargerhil.faults.explore.saving import save_finding
from chargerhil.faults.explore.search import Search
from chargerhil.faults.explore.trial import attempt
from chargerhil.faults.subject import Subject
from chargerhil.files.document import read_document
from chargerhil.scenario.case import load_product
from tests.support.cli import chargerhil
from tests.support.mutants import EXAMPLE, mutated_product
from tests.support.plain_firmware import CODE, plain_product
from tests.support.scenarios import write


def search(product, runs, seed=0, time_s=200):
    return Search(Subject(load_product(product)), seed, time_s, runs)


def test_a_bug_is_shrunk_and_saved_and_fails_again(tmp_path):
    product, here = mutated_product("full with no cell", tmp_path / "node"), tmp_path / "here"
    write(here / "found.yaml", "mine")
    done = chargerhil("explore", "--product", product, "--time", "100s", cwd=here)
    assert done.returncode == 1, done.stderr
    assert sorted(path.name for path in here.iterdir()) == ["found-2.yaml", "found.yaml"]
    assert (here / "found.yaml").read_text() == "mine"
    saved = here / "found-2.yaml"
    assert len(read_document(saved).data["steps"]) <= 6
    assert chargerhil("run", saved).returncode == 1
    assert chargerhil("run", saved, "--product", EXAMPLE / "product.yaml").returncode == 0


def test_a_finding_keeps_its_part_at_every_corner(tmp_path):
    subject = Subject(load_product(mutated_product("full waits for 4.18 V", tmp_path)))
    typical, low = (Plan(corner, "full", False, False, "plug", "mend", ()) for corner in ("typ", "min"))
    assert attempt(typical, subject, 0).finding is None
    saved = save_finding(attempt(low, subject, 0).finding, subject, 0, tmp_path / "found")
    assert "3 failed" in chargerhil("run", saved, "--corner", "all").stdout


def test_nothing_is_found_in_correct_firmware(tmp_path):
    done = chargerhil("explore", EXAMPLE / "product.yaml", "--runs", 15, cwd=tmp_path)
    assert done.returncode == 0 and "Nothing found" in done.stdout
    assert not list(tmp_path.iterdir())
    assert search(plain_product(tmp_path, "CN3085", "chrg vbat", poll_s=0.5, quiet=True), 15).run() is None


def test_a_clock_near_its_wrap_does_not_make_a_first_charge_overdue(tmp_path):
    timed = CODE.replace("state = candidate =", "idle_s = 0\nstate = candidate =").replace(
        "    led.value =",
        "    idle_s = idle_s if low('chrg') else time.monotonic()\n"
        "    assert time.monotonic() - idle_s < 8 * 3600\n"
        "    led.value =",
    )
    subject = Subject(load_product(plain_product(tmp_path, "SD8058", "chrg", code=timed)))
    outcome = attempt(Plan("typ", "half", False, True, "plug", "mend", ("idle", "plug")), subject, 0)
    assert outcome.judged and outcome.finding is None


def test_a_seed_gives_the_same_search(tmp_path):
    product = mutated_product("wrong ADC reference", tmp_path)
    first, second = search(product, 100, seed=3), search(product, 100, seed=3)
    assert first.run() == second.run() is not None
    assert first.runs == second.runs


def test_the_search_stops_when_its_time_is_up():
    hurried = search(EXAMPLE / "product.yaml", None, time_s=0)
    assert hurried.run() is None and hurried.runs == 1


def test_a_crash_is_a_finding(tmp_path):
    crashing = CODE.replace("    led.value =", "    1 / (state != 'charging')\n    led.value =")
    subject = Subject(load_product(plain_product(tmp_path, "SD8058", "chrg", code=crashing)))
    plan = Plan("typ", "half", False, False, "unplug", "mend", ("load", "plug", "unplug"))
    steps = attempt(plan, subject, 0).finding.data["steps"]
    assert steps[-2:] == [{"set": {"vin": "5V"}}, {"wait": "5.2s"}]


@pytest.mark.parametrize(
    ("keys", "options", "message"),
    [
        ({"reports": {}}, [], "nothing to compare"),
        ({"firmware": {"type": "serial"}}, [], "simulated firmware"),
        ({"wiring": {}}, ["--runs", 2], "nothing was judged"),
        ({}, ["--time", "soon"], "--time"),
    ],
)
def test_what_cannot_be_explored_is_refused(tmp_path, keys, options, message):
    done = chargerhil("explore", plain_product(tmp_path, "SD8058", "chrg", **keys), *options, cwd=tmp_path)
    assert done.returncode == 2 and message in done.stderr
