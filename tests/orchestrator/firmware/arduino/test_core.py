"""The core's hardware. The ESP32's sketch does what a letter on its console says, so one build serves."""

import pytest

from chargerhil.errors import FirmwareError, ProductError
from tests.orchestrator.firmware.fake_pins import MS, S

ESP32 = """#include <EEPROM.h>
#include <Preferences.h>
#include <Adafruit_NeoPixel.h>
#include <esp_adc_cal.h>
RTC_DATA_ATTR int wakes = 10;  char dup[2], write;
volatile int zero, table[4], *wild = (int *)8;
struct { float volts; bool low; } cell;
String state = "new";
QueueHandle_t queue;
int deeper(int n) { return deeper(n + 1) + 1; }
void producer(void *) { for (int i = 0;; i++) { xQueueSend(queue, &i, 0); vTaskDelay(pdMS_TO_TICKS(100)); } }
void consumer(void *) { for (int i; xQueueReceive(queue, &i, portMAX_DELAY);) Serial.printf("got %d\\n", i); }

void setup() {
  Serial.begin(115200);
  if (esp_reset_reason() != ESP_RST_POWERON)
    Serial.printf("reset %d wake %d count %d at %lu\\n",
                  esp_reset_reason(), esp_sleep_get_wakeup_cause(), wakes, millis());
}

void loop() {
  switch (Serial.read()) {
    case '/': Serial.println(1 / zero); break;
    case '*': *wild = 1; break;
    case '[': table[4 + zero] = 1; break;
    case '+': Serial.println(LONG_MAX - zero + (long)table[0] + wakes); break;
    case 'o': deeper(0); break;
    case 'a': {
      esp_adc_cal_characteristics_t line;
      esp_adc_cal_characterize(ADC_UNIT_1, ADC_ATTEN_DB_11, ADC_WIDTH_BIT_12, 1100, &line);
      Serial.println(analogRead(35)); Serial.println(analogReadMilliVolts(35));
      Serial.println(esp_adc_cal_raw_to_voltage(adc1_get_raw(ADC1_CHANNEL_7), &line));
      analogReadResolution(9); analogSetPinAttenuation(35, ADC_0db); Serial.println(analogRead(35));
      break;
    }
    case 'd':
      pinMode(5, OUTPUT); digitalWrite(5, HIGH); wakes++;
      esp_sleep_enable_ext0_wakeup(GPIO_NUM_4, 1); esp_deep_sleep(60e6);
    case 'l':
      esp_sleep_enable_timer_wakeup(2e6); esp_light_sleep_start(); Serial.println(millis() / 100); break;
    case 'r': wakes++; ESP.restart();
    case 'w': esp_task_wdt_init(2, true); esp_task_wdt_add(NULL); while (true);
    case 'L': enableLoopWDT(); break;
    case 'D': delay(10000); break;
    case 'R': rtc_wdt_set_time(RTC_WDT_STAGE0, 3000); rtc_wdt_enable(); enableLoopWDT(); break;
    case 'A': esp_system_abort("bad");
    case 'N': esp_sleep_pd_config(0, 0); esp_wifi_restore(); disableCore0WDT(); esp_restart_noos(); break;
    case 'W': esp_int_wdt_init(); break;
    case 'O': {
      String path = Serial.readStringUntil('\\n');
      FILE *file = fopen(path.c_str(), "w"); fputs("lost", file); fclose(file);
      Serial.println(remove(path.c_str()) + !fopen(path.c_str(), "r"));
      break;
    }
    case 'm': {
      Preferences kept; kept.begin("app"); EEPROM.begin(8);
      Serial.printf("%d %d %d\\n", kept.getInt("n", -1), EEPROM.read(0), EEPROM.read(1));
      kept.putInt("n", 7); EEPROM.write(0, 1); EEPROM.commit(); EEPROM.write(1, 2);
      break;
    }
    case 't':
      queue = xQueueCreate(4, sizeof(int));
      xTaskCreate(consumer, "", 2048, NULL, 2, NULL);
      xTaskCreatePinnedToCore(producer, "", 2048, NULL, 1, NULL, 0);
      vTaskDelete(NULL);
    case 'p': {
      ledcSetup(1, 5000, 8); ledcAttachPin(5, 1); ledcWrite(1, 64);
      Adafruit_NeoPixel strip(2, 18); strip.setPixelColor(1, strip.ColorHSV(65536 / 3)); strip.show();
      break;
    }
    case 'v': cell.volts = 3.7; cell.low = true; state = "low"; break;
    case 'F': for (;;) { Serial.println("VBat:"); Serial.println(analogReadMilliVolts(35) / 100); }
    case 'f': for (;;) Serial.println("123456789012345678");
  }
  delay(10);
}
"""
WIRING = {"vbat": "GPIO35", "led": 5, "chrg": 4}
VARIABLES = ("cell.volts", "cell.low", "state")


@pytest.fixture
def esp32(sketch):
    def esp32(letters, **options):
        bench = sketch(ESP32, "esp32", WIRING, VARIABLES, **options)
        bench.firmware.send(letters)
        return bench

    return esp32


@pytest.mark.parametrize(
    ("letter", "cause", "code"),
    [
        (b"/", "division by zero", "1 / zero"),
        (b"*", "a wild pointer", "*wild = 1"),
        (b"[", "an index outside its array", "table[4 + zero]"),
        (b"+", "signed overflow", "LONG_MAX"),
        (b"A", "esp_system_abort: bad", "esp_system_abort"),
        (b"o", "stack overflow", "int deeper"),
    ],
)
def test_undefined_behaviour_fails_with_its_line(esp32, letter, cause, code):
    line = ESP32[: ESP32.index(code)].count("\n") + 1
    with pytest.raises(FirmwareError, match=rf"{cause}.* at .*main.ino:{line}$"):
        esp32(letter).run(S)


def test_the_esp32_adc_follows_espressifs_line(esp32):
    lines = esp32(b"a", volts={"GPIO35": 0.8}).run(S)
    expected = [(0.8 - 0.142) / 3.3 * 4096, 800, 800, (0.8 - 0.075) / 0.964 * 512]
    assert [int(line) for line in lines] == pytest.approx(expected, abs=1)


def test_deep_sleep_keeps_rtc_memory_and_lets_go_of_pins(esp32):
    bench = esp32(b"d")
    assert bench.run(61 * S) == ["reset 8 wake 4 count 11 at 0"]
    assert [(ns // S, state) for ns, state in bench.states] == [(0, "deep_sleep"), (60, "awake")]
    assert [level for _, _, level in bench.edges] == [False, True, None]
    bench.firmware.send(b"d")
    bench.run(10 * S)
    bench.volts["4"] = 3.3
    assert bench.run(S)[1:] == ["reset 8 wake 2 count 12 at 0"]
    assert bench.restarts == []


def test_light_sleep_goes_on_where_it_was(esp32):
    bench = esp32(b"l")
    assert bench.run(3 * S) == ["20"]
    assert [state for _, state in bench.states] == ["light_sleep", "awake"]


@pytest.mark.parametrize(
    ("letter", "reason", "restart"), [(b"r", 3, (0, "reset call")), (b"w", 6, (2, "watchdog"))]
)
def test_a_restart_is_told_with_its_cause(esp32, letter, reason, restart):
    bench = esp32(letter)
    assert bench.run(5 * S) == [f"reset {reason} wake 0 count 10 at 0"]
    assert [(ns // S, cause) for ns, cause in bench.restarts] == [restart]


def test_the_loop_watchdog_is_fed_between_passes_and_does_not_feed_the_rtcs(esp32):
    bench = esp32(b"L")
    bench.run(20 * S)
    bench.firmware.send(b"D")
    bench.run(10 * S)
    bench.firmware.send(b"R")
    bench.run(10 * S)
    assert [(round(ns / S), cause) for ns, cause in bench.restarts] == [(25, "watchdog"), (33, "watchdog")]


@pytest.mark.parametrize(("letter", "name"), [(b"N", "esp_restart_noos"), (b"W", "esp_int_wdt_init")])
def test_an_unmodelled_reset_or_watchdog_is_an_error(esp32, letter, name):
    with pytest.raises(ProductError, match=rf"main.ino:\d+: {name} would reset"):
        esp32(letter).run(S)


def test_the_hosts_files_are_left_alone(esp32, tmp_path):
    kept = tmp_path / ("kept" * 20)  # so the line is also longer than one chunk of the process protocol
    kept.write_text("mine")
    assert esp32(b"O" + bytes(kept) + b"\n").run(3 * S) == ["0"]
    assert kept.read_text() == "mine"


def test_only_what_is_committed_outlasts_the_power(esp32):
    bench = esp32(b"m")
    bench.run(S)
    bench.firmware.boot(bench.now_ns, 0)
    bench.firmware.send(b"m")
    assert bench.run(S) == ["-1 255 255", "7 1 255"]


def test_tasks_wait_for_each_other(esp32):
    bench = esp32(b"t")
    assert bench.run(250 * MS) == ["got 0", "got 1", "got 2"]
    assert [ns // MS for ns in bench.line_times_ns] == [0, 100, 200]


def test_pwm_and_pixels_are_shown(esp32):
    bench = esp32(b"p")
    bench.run(S)
    assert (bench.shown["pwm", "5"], bench.levels["5"]) == (0.25, True)
    assert bench.shown["pixel", "18"] == ((0, 0, 0), (0, 255, 0))


def test_variables_are_shown_by_name(esp32):
    bench = esp32(b"")
    bench.run(S)
    assert [bench.shown["variable", name] for name in VARIABLES] == [0, False, "new"]
    bench.firmware.send(b"v")
    bench.run(S)
    assert [bench.shown["variable", name] for name in VARIABLES] == [3.7, True, "low"]


def test_the_baud_rate_slows_a_loop_that_only_prints(esp32):
    assert len(esp32(b"f").run(S)) == pytest.approx(115200 / 10 / 20, abs=8)


def test_endless_repeats_are_thinned_in_whole_rounds_and_a_change_is_not_delayed(esp32):
    bench = esp32(b"F", volts={"GPIO35": 1.95})
    unthinned = len(bench.run(3 * S))
    assert 80 < len(bench.run(10 * S)) - unthinned < 120
    bench.volts["GPIO35"] = 1.75
    lines = bench.run(5 * MS)
    assert (set(lines[::2]), set(lines[1::2])) == ({"VBat:"}, {"19", "17"})


# Each prints its counts for 0.9 V, and then does something that only its family does.
FAMILIES = {
    "esp8266": ("A0", "SHOW(A0); delay(1); while (digitalRead(4) == LOW) {}", [0.9 * 1024]),
    "nrf52": (
        "PIN_VBAT",
        "SHOW(PIN_VBAT); analogReference(AR_INTERNAL_3_0); analogReadResolution(12); SHOW(A6);"
        "NRF_POWER->SYSTEMOFF = 1;",
        [0.9 / 3.6 * 1024, 0.9 / 3.0 * 4096],
    ),
    "samd": (
        "A1",
        "SHOW(1); analogReference(AR_INTERNAL1V0); analogReadResolution(16); SHOW(A1);"
        "LowPower.sleep(2000); Serial.println(millis());",
        [0.9 / 3.3 * 1024, int(0.9 * 4096) * 16, 1],
    ),
    "rp2040": (
        "GP29",
        "SHOW(A3); adc_select_input(3); Serial.println(adc_read()); rp2040.wdt_begin(3200); delay(9000);",
        [0.9 / 3.3 * 1024, 0.9 / 3.3 * 4096],
    ),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_has_its_own_adc_sleep_and_watchdog(sketch, family):
    pin, setup, expected = FAMILIES[family]
    source = f"""
        #if defined(ARDUINO_ARCH_SAMD)
        #include <ArduinoLowPower.h>
        #elif !defined(ARDUINO_ARCH_{family.upper()})
        #error not this family
        #endif
        #define SHOW(pin) Serial.println(analogRead(pin))
        void setup() {{ Serial.begin(115200); {setup} }}
        void loop() {{ delay(1000); }}
    """
    bench = sketch(source, family, {"vbat": pin}, volts={pin: 0.9})
    assert [int(line) for line in bench.run(3 * S)] == pytest.approx(expected, abs=1)
    bench.run(S)
    events = [what for _, what in bench.states + bench.restarts]
    assert events == {"nrf52": ["deep_sleep"], "samd": ["deep_sleep", "awake"]}.get(family, ["watchdog"])
