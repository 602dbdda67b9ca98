"""Projects, libraries, inert headers, and what is said when a build fails."""

import pytest

from chargerhil.errors import BenchError, ProductError
from chargerhil.files.schema import BadValue
from chargerhil.firmware.arduino import guess_board, toolchain
from chargerhil.firmware.kinds import check_firmware, firmware_hash
from tests.orchestrator.firmware.arduino.conftest import write
from tests.orchestrator.firmware.fake_pins import S, product

EMPTY = "void setup() {}\nvoid loop() {}\n"


def test_tabs_prototypes_and_libraries_are_as_in_the_ide(sketch, tmp_path, monkeypatch):
    write(
        tmp_path / "sketchbook/libraries/Gauge",
        {"src/Gauge.h": "long gauge(long);", "src/deep/g.cpp": "long gauge(long n) { return n + 1; }"},
    )
    files = {
        "fw.ino": """#include "arduino.h"
            #include <Gauge.h>
            #include "Both.h"
            extern "C" int plain(void);
            #ifdef NEVER
            #include <Absent.h>
            Unknown later(Unknown);
            #endif
            void setup() { show(gauge(1)); show(plain()); show(both(1) + both(long(1))); }
            struct Cell { int level; } timezone;
            using namespace std; byte size = sizeof(byte); size_t twice() { return size + string().size(); }
            void loop() { Serial.println(level(Cell{5})); delay(5000); }
        """,
        "a.ino": "static int level(Cell cell) { return cell.level; }\n"
        "void show(long n) { Serial.println(n); }",
        "libraries/Both/both.h": "inline int both(int) { return 10; }\n"
        "inline int both(long) { return sizeof(long); }",
        "src/plain.c": "#include <Arduino.h>\nint plain(void) { return sizeof(long) + digitalRead(4); }",
    }
    assert sketch(files).run(S) == ["2", "4", "14", "5"]
    monkeypatch.setattr(toolchain.Toolchain, "prepare", None)
    assert sketch(files).run(S) == ["2", "4", "14", "5"], "the second start should come from the cache"


PLATFORMIO = """
[platformio]
default_envs = node
[common]
flags = -D NAME='"node 1"' -I extra ; a comment
[env]
board = esp32dev
[env:other]
[env:base]
board = seeed_xiao_esp32c3
build_flags = ${common.flags}
    -DLEVEL=3
[env:node]
extends = env:base
build_src_filter = +<*> -<old/>
"""


def test_platformio_gives_the_board_the_defines_and_the_files(sketch, tmp_path):
    files = {
        "platformio.ini": PLATFORMIO,
        "src/main.cpp": """#include <Arduino.h>
            #define SETTINGS <extra.h>
            #include SETTINGS
            #include <secrets.h>
            void setup() { printf("%s %d %d %s %d\\n", NAME, LEVEL + EXTRA, A0, KEY, ESP32); }
            void loop() { delay(1000); }
        """,
        "src/old/main.cpp": EMPTY,
        "extra/extra.h": "#define EXTRA 10",
        "../fake.h": '#define KEY "key"',
    }
    (tmp_path / "fw").mkdir()
    assert sketch(files, None, stand_ins={"secrets.h": "fake.h"}).run(S) == ["node 1 13 2 key 1"]


INERT = """#include <WiFi.h>
#include <Wire.h>
#include <Display.h>
#include <Cloud.h>
#if CLOUD_VERSION != 2
#error "Please update Cloud.h"
#endif
FancyDisplay<128, Panel> screen(&Wire, -1);
const cloud_pins_t pins = {.select = 5, .lines = {1, 2}};
struct Listener : public cloud::Callbacks { void onWrite(cloud::Value *value) override { value->get(); } };
CLOUD_WRITE(V1) { param.asInt(); }
extern uint32_t licence[]; int cloudQuota(int);
void upload(WiFiClient &client, float volts) {
  StaticDocument<200> doc;
  doc["battery"] = volts;
  String reply = doc["reply"].as<String>();
  while (client.connected()) client.readStringUntil('\\n');
  switch (Cloud.state()) { case CLOUD_OK: Serial.println("sent"); break; case CLOUD_LOST: break; }
}
void setup() {
  WiFi.begin("name", "key");
  while (WiFi.status() != WL_CONNECTED) delay(100);
  if (!screen.begin(PANEL_ON) || Cloud.begin(&pins) != CLOUD_OK) while (1);
  Cloud.create()->setCallbacks(new Listener(), cloudQuota(licence[0]), ADC->CTRLA.bit.ENABLE);
  Serial.println(sensor.sample().celsius * 2 + isnan(sensor.humidity()) + sensor.pressure());
  char unit[3 + licence[0]]; sprintf(unit, "%s", " V");
  for (int i = 0; i < 2; i++) { Base *base = new Derived(String() + unit); delete base; }
  screen.setCursor(0, 8); screen.print(3.9); screen.print(unit); Serial2.printf("%s", unit);
  upload(Cloud.stream(), 3.9);
  Cloud.setInterval(60, [] { Serial.println("tick"); }); delay(100); noInterrupts();
  if (Cloud.isFaulty()) return;
  while (true) {}
}
void loop() {}
"""


def test_what_inert_headers_would_declare_is_made_up(sketch):
    bench = sketch(INERT, inert=["Display.h", "Cl*"], stand_ins={"sensor.pressure": 1013})
    with pytest.raises(ProductError, match=r"stopped for good at .*main.ino:32.* Cloud, which is inert"):
        bench.run(S)
    assert bench.lines == ["1013", "sent", "tick"]
    assert bench.shown["display", "FancyDisplay@0,8"] == "3.90 V"
    assert bench.shown["sent", "StaticDocument.battery"] == 3.9
    assert {"WiFi.h", "Wire.h", "Display.h", "Cloud.h", "sensor"} <= set(bench.inert)


def test_an_offline_radio_another_console_and_a_stray_index(sketch):
    source = """#include <WiFi.h>
        struct { int table[1], next = 7; } kept;
        volatile int one = 1;
        void setup() {
          Serial.println("elsewhere");
          Serial1.printf("%d %d %d\\n", WiFi.status() == WL_CONNECTED, !WiFi.isConnected(), kept.table[one]);
        }
        void loop() { delay(1000); }
    """
    bench = sketch(source, connected=False, console="serial1", strict=False)
    assert bench.run(S) == ["0 1 7"]
    assert bench.shown["sent", "Serial.print"] == "elsewhere\r\n"


@pytest.mark.parametrize(
    ("source", "variables", "message"),
    [
        ("#include <A.h>\n#include <b/B.h>\n" + EMPTY, (), r"add `inert: \[A.h, b/B.h\]`"),
        (
            "#include <Wire.h>\nvoid setup() {\n  later(); levl = 1;\n}\nvoid loop() {}\nvoid later() {}",
            (),
            r"main.ino:3: .*'levl'",
        ),
        ("int level;\n" + EMPTY, ("levl",), "a report reads `levl`, which is not"),
        ("void setup() {}", (), "nothing defines loop"),
    ],
)
def test_a_failed_build_names_the_users_line_or_the_fix(sketch, source, variables, message):
    with pytest.raises(ProductError, match=message):
        sketch(source, variables=variables)


@pytest.mark.parametrize(
    ("firmware", "wiring", "location", "message"),
    [
        ({"path": "absent"}, {}, ("firmware", "path"), "does not exist"),
        ({"board": "esp23"}, {}, ("firmware", "board"), "did you mean 'esp32"),
        ({"board": None}, {}, ("firmware",), "say which `board`"),
        ({}, {"vbat": "PA3"}, ("wiring", "vbat", "pin"), "neither esp32 nor the sketch"),
        ({}, {"vbat": "CELL", "led": "A7"}, ("wiring", "led", "pin"), "both pin 35"),
        ({"stand_ins": {"a.h": "absent.h"}}, {}, ("firmware", "stand_ins", "a.h"), "does not exist"),
    ],
)
def test_check_points_at_the_mistake(tmp_path, firmware, wiring, location, message):
    write(tmp_path, {"fw/fw.ino": "#define CELL GPIO_NUM_35\n" + EMPTY})
    with pytest.raises(BadValue, match=message) as raised:
        check_firmware(
            product(tmp_path, {"type": "arduino", "path": "fw", "board": "esp32", **firmware}, wiring)
        )
    assert raised.value.location == location


def test_a_full_disk_is_not_remembered_as_the_sketchs_fault(sketch, tmp_path, monkeypatch):
    write(tmp_path, {"c++": "#!/bin/sh\necho 'fatal error: No space left on device'; exit 1"})
    (tmp_path / "c++").chmod(0o755)
    monkeypatch.setenv("CXX", str(tmp_path / "c++"))
    with pytest.raises(BenchError, match="No space left"):
        sketch(EMPTY)


def test_a_missing_compiler_is_named(tmp_path, monkeypatch):
    write(tmp_path, {"fw.ino": EMPTY})
    monkeypatch.setenv("CXX", "no-such-compiler")
    with pytest.raises(BadValue, match="needs a C.. compiler"):
        check_firmware(product(tmp_path, {"type": "arduino", "path": "fw.ino", "board": "samd"}))


def test_the_hash_follows_an_included_file(tmp_path):
    hashes = set()
    for text in ("int a;", "int b;"):
        write(tmp_path, {"fw.ino": '#include "a.h"\n' + EMPTY, "a.h": text})
        hashes.add(firmware_hash(product(tmp_path, {"type": "arduino", "path": ".", "board": "samd"})))
    assert len(hashes - {None}) == 2


@pytest.mark.parametrize(
    ("code", "board"),
    [
        ("ESP.deepSleep(1);", "esp8266"),
        ("analogReadMilliVolts(1);", "esp32"),
        ("SerialUSB.read();", "samd"),
        ("analogRead(PIN_VBAT);", "nrf52"),
    ],
)
def test_the_board_is_guessed_from_the_code(tmp_path, code, board):
    write(tmp_path, {"fw.ino": f"void setup() {{ {code} }}"})
    assert guess_board(tmp_path) == board
