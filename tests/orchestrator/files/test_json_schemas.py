"""The published schemas are current, and agree with the validators."""

import json

import pytest
from jsonschema import Draft7Validator
from pydantic import ValidationError
from ruamel.yaml import YAML

from chargerhil.files.document import parse_document, read_document
from chargerhil.files.json_schemas import MODELS
from chargerhil.files.kinds import kind_of, yaml_files
from tests.support.cli import chargerhil
from tests.support.tools import ROOT

PUBLISHED = ROOT / "docs" / "schemas"
SHIPPED = [
    path
    for folder in ("scenarios", "device", "orchestrator/chargerhil/charger")
    for path in yaml_files(ROOT / folder)
]
WAIT = "steps: [{wait: 1s}]\n"


def problems(kind, data):
    schema = json.loads((PUBLISHED / f"{kind}.json").read_bytes())
    return [f"{error.json_path}: {error.message}" for error in Draft7Validator(schema).iter_errors(data)]


def test_published_schemas_are_current(tmp_path):
    assert chargerhil("schema", "--out", tmp_path).returncode == 0
    fresh, published = (
        {path.name: json.loads(path.read_bytes()) for path in folder.iterdir()}
        for folder in (tmp_path, PUBLISHED)
    )
    assert published == fresh, "run: chargerhil schema --out docs/schemas"
    for schema in fresh.values():
        Draft7Validator.check_schema(schema)


def test_one_schema_is_printed_and_a_wrong_kind_is_refused():
    assert json.loads(chargerhil("schema", "Product").stdout)["title"] == "chargerhil product"
    refused = chargerhil("schema", "senario")
    assert (refused.returncode, "did you mean 'scenario'" in refused.stderr) == (2, True)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: str(path.relative_to(ROOT)))
def test_shipped_file_fits_its_schema(path):
    as_an_editor_reads_it = YAML(typ="safe").load(path)
    assert problems(kind_of(read_document(path)), as_an_editor_reads_it) == []


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        (
            "scenario",
            WAIT + "charger: {chip: pt4058, r_set: 2k2, c_bat: 10 µF, ntc: none, bat_pull_up: none}",
        ),
        ("scenario", WAIT + "charger: {r_set: 2430, c_bat: 10u, ntc: {window: [-5 °C, 45C]}, theta_ja: 150}"),
        ("scenario", WAIT + "start: {vin: 3V3, load: 0, soc: 50 %, source_resistance: 100mohm, r_set: open}"),
        (
            "scenario",
            "steps: [{wait: 1h30min}, {unforce: chrg}, {send: 5}, {pulse: {load: 500 mA, for: 5ms}}]",
        ),
        ("scenario", "steps: [{expect: {vbat: 4.2V ±1%, state: [cc, cv], dut.led: on, console: hot}}]"),
        ("product", "wiring: {chrg: 2, led: GP25, vbat: {pin: 14, divider: 0.5}}"),
        ("product", "firmware: {type: avr, path: a.elf, clock: 16MHz}"),
    ],
)
def test_what_the_validator_accepts_fits(kind, text, tmp_path):
    data = parse_document(text, tmp_path).data
    MODELS[kind].model_validate(data)
    assert problems(kind, data) == []


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("scenario", "name: no steps"),
        ("scenario", WAIT + "version: 2"),
        ("scenario", WAIT + "chrager: {}"),
        ("scenario", WAIT + "charger: {chip: PT4085}"),
        ("scenario", WAIT + "charger: {ntc: {window: [0C]}}"),
        ("scenario", WAIT + "charger: {ntc: {window: [cold, hot]}}"),
        ("scenario", WAIT + "start: {vin: 5}"),
        ("scenario", WAIT + "start: {vin: '5'}"),
        ("scenario", WAIT + "start: {vin: 5mA}"),
        ("scenario", WAIT + "start: {battery: gone}"),
        ("scenario", "steps: [{wait: 2}]"),
        ("scenario", "steps: [{wait: }]"),
        ("scenario", "steps: [{wait: 1s, reset: dut}]"),
        ("scenario", "steps: [{expect: {chrg: high}}]"),
        ("scenario", "steps: [{expect: {vbatt: 4V}}]"),
        ("scenario", "steps: [{repeat: {times: 2, steps: [{ramp: {vin: 3V}}]}}]"),
        ("product", "firmware: {type: arm, path: a.elf}"),
        ("product", "firmware: {type: process, command: ./fw}"),
        ("product", "wiring: {chrg: {pin: GP2, pull_up: strong}}"),
        ("bench", "pins: {enable: GP1, chgr: GP2}"),
        ("bench", "dacs: {bat: {address: 300, full_scale: 6V}}"),
        ("cell", "{version: 1, chemistry: lead}"),
    ],
)
def test_what_the_validator_refuses_does_not_fit(kind, text, tmp_path):
    data = parse_document(text, tmp_path).data
    with pytest.raises(ValidationError):
        MODELS[kind].model_validate(data)
    assert problems(kind, data)
