/* Battery logic for three NiMH cells on a CN3085. It knows no hardware, so it builds anywhere. */
#ifndef BATTERY_H
#define BATTERY_H

#include <stdbool.h>
#include <stdint.h>

#define BATTERY_SAMPLE_MS 100
#define BATTERY_WINDOW 5

typedef enum {
    BATTERY_UNKNOWN,
    BATTERY_CHARGING,
    BATTERY_FULL,
    BATTERY_DISCHARGING,
    BATTERY_ABSENT,
    BATTERY_FAULT
} battery_status;

typedef struct {
    int32_t vbat_mv, vin_mv, iset_mv, temp_mv;
    bool chrg_low;
} battery_sample;

typedef struct {
    /* For the application. */
    battery_status status;
    const char *fault; /* why, while the status is BATTERY_FAULT */
    int32_t vbat_mv;
    int percent; /* -1 while unknown */
    bool is_empty; /* time to switch off */

    battery_sample window[BATTERY_WINDOW];
    int sample_count, next_sample;
    battery_status candidate;
    uint32_t candidate_since_ms, charge_since_ms, charge_left_ms, gauge_moved_ms;
    bool overdue, was_full;
    int32_t unplugged_mv, charge_rise_mv;
} battery;

void battery_init(battery *self, uint32_t now_ms);

/* Call every BATTERY_SAMPLE_MS. `now_ms` may wrap. */
void battery_update(battery *self, battery_sample sample, uint32_t now_ms);

const char *battery_status_name(battery_status status);

#endif
