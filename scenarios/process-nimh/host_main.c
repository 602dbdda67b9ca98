/* Stands in for the product's main.c: the same loop, with the bench in place of the STM32's HAL. */
#include "battery.h"
#include "chargerhil.h"

#define VDD_MV 3000
#define ADC_BITS 12
#define REPORT_MS 1000
#define BLINK_MS 300

static int32_t read_mv(const char *pin, int32_t divisor) {
    return (int32_t)hil_read_adc(pin, ADC_BITS) * VDD_MV * divisor >> ADC_BITS;
}

static battery_sample read_sample(void) {
    battery_sample sample;
    sample.vbat_mv = read_mv("PA0", 2);
    sample.vin_mv = read_mv("PA1", 4);
    sample.iset_mv = read_mv("PA2", 1);
    sample.temp_mv = read_mv("PA3", 4);
    sample.chrg_low = !hil_read("PB0", HIL_PULL_UP);
    return sample;
}

static void report(const battery *pack) {
    hil_printf("state=%s vbat=%ld", battery_status_name(pack->status), (long)pack->vbat_mv);
    if (pack->percent >= 0) hil_printf(" %d%%", pack->percent);
    if (pack->fault) hil_printf(" (%s)", pack->fault);
    hil_printf("\n");
}

int main(void) {
    battery pack;
    hil_begin();
    uint32_t reported_ms = hil_millis();
    battery_init(&pack, reported_ms);
    for (;;) {
        uint32_t now_ms = hil_millis();
        battery_status before = pack.status;
        battery_update(&pack, read_sample(), now_ms);
        if (pack.status != BATTERY_UNKNOWN && (pack.status != before || now_ms - reported_ms >= REPORT_MS)) {
            reported_ms = now_ms;
            report(&pack);
        }
        bool trouble = pack.status == BATTERY_FAULT || pack.status == BATTERY_ABSENT;
        hil_write("PC13", trouble ? now_ms / BLINK_MS % 2 : pack.status == BATTERY_CHARGING);
        hil_write("PB2", !pack.is_empty); /* holds the power on */
        hil_sleep_ms(BATTERY_SAMPLE_MS);
    }
}
