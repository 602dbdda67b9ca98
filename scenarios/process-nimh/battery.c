/* The CN3085 has one status pin. Released, it may mean full, no cell, too hot, too cold or no input,
 * so the voltages on BAT, VIN, ISET and TEMP decide. */
#include "battery.h"

#include <stddef.h>

#define CELLS 3
#define PLUGGED_MV 3850               /* the chip is sure to be on from 3.8 V */
#define HEADROOM_MV 130               /* it sleeps unless VIN is this far above BAT */
#define AMPLE_HEADROOM_MV 500         /* enough for the full current */
#define SHORTED_MV 300
#define EMPTY_MV (1000 * CELLS)
#define EMPTY_MS 5000
#define PRECHARGE_END_MV (1100 * CELLS)
#define RECHARGE_MV (1290 * CELLS)    /* by here the chip has started again */
#define FULL_MV (1355 * CELLS)        /* at rest */
#define FLOAT_MV (1422 * CELLS)       /* no cell rests this high, but the bare output does */
#define TRICKLE_ISET_MV 170           /* 1205 mV is the full current, and precharge a tenth */
#define TEMP_GROUNDED_PERCENT 5
#define TEMP_HOT_PERCENT 48           /* the chip's window, at its narrowest */
#define TEMP_COLD_PERCENT 77
#define SETTLE_MS 700
#define CHARGE_LIMIT_MS (12ul * 3600 * 1000)
#define GAUGE_STEP_MS 4000
#define GAUGE_FULL_STEP_MS 200

/* A cell's resting voltage at 0, 10, ... 100 %. */
static const int32_t RESTING_MV[] = {1050, 1245, 1275, 1288, 1300, 1312, 1325, 1340, 1355, 1378, 1398};

void battery_init(battery *self, uint32_t now_ms) {
    *self = (battery){.percent = -1, .charge_since_ms = now_ms, .charge_left_ms = now_ms,
                      .charge_rise_mv = 30 * CELLS};
}

const char *battery_status_name(battery_status status) {
    static const char *const names[] = {"unknown", "charging", "full", "discharging", "no_battery", "fault"};
    return names[status];
}

/* The sample with the median BAT: one that met a load pulse is never chosen. */
static battery_sample median_sample(const battery *self) {
    battery_sample sorted[BATTERY_WINDOW];
    for (int i = 0; i < BATTERY_WINDOW; i++) {
        int j = i;
        for (; j > 0 && sorted[j - 1].vbat_mv > self->window[i].vbat_mv; j--) sorted[j] = sorted[j - 1];
        sorted[j] = self->window[i];
    }
    return sorted[BATTERY_WINDOW / 2];
}

static bool is_unplugged(battery_sample now) {
    return !now.chrg_low && (now.vin_mv < PLUGGED_MV || now.vin_mv < now.vbat_mv + HEADROOM_MV);
}

/* What is wrong while there is input power, or NULL. */
static const char *find_fault(const battery *self, battery_sample now) {
    int32_t temp_percent = now.vin_mv > 0 ? now.temp_mv * 100 / now.vin_mv : 0;
    if (now.vbat_mv < SHORTED_MV) return "cell shorted or reversed";
    /* The chip takes a grounded TEMP as "not monitored", and charges on. */
    if (temp_percent < TEMP_GROUNDED_PERCENT) return "thermistor shorted";
    if (now.chrg_low) {
        bool trickling = now.iset_mv < TRICKLE_ISET_MV && now.vin_mv > now.vbat_mv + AMPLE_HEADROOM_MV;
        if (trickling && now.vbat_mv > PRECHARGE_END_MV && now.vbat_mv < FLOAT_MV) return "stuck in precharge";
        return self->overdue ? "charge takes too long" : NULL;
    }
    if (temp_percent < TEMP_HOT_PERCENT) return "too hot";
    if (temp_percent >= TEMP_COLD_PERCENT) return "too cold, or thermistor open";
    /* The chip ends on a timer, whether or not the cells are full. An open ISET looks the same. */
    return now.vbat_mv < (self->was_full ? RECHARGE_MV : FULL_MV) ? "stopped before full" : NULL;
}

static battery_status judge(battery_sample now, const char *fault) {
    if (is_unplugged(now)) return BATTERY_DISCHARGING;
    if (fault) return BATTERY_FAULT;
    if (now.vbat_mv >= FLOAT_MV && now.iset_mv < TRICKLE_ISET_MV) return BATTERY_ABSENT;
    return now.chrg_low ? BATTERY_CHARGING : BATTERY_FULL;
}

static int percent_at(int32_t resting_mv) {
    if (resting_mv <= RESTING_MV[0] * CELLS) return 0;
    for (int i = 1; i <= 10; i++) {
        int32_t low_mv = RESTING_MV[i - 1] * CELLS, high_mv = RESTING_MV[i] * CELLS;
        if (resting_mv < high_mv) return (int)(10 * (i - 1) + 10 * (resting_mv - low_mv) / (high_mv - low_mv));
    }
    return 100;
}

/* The voltage jumps with the current, so the gauge only creeps toward it, and only the right way. */
static void update_gauge(battery *self, uint32_t now_ms) {
    bool charging = self->status == BATTERY_CHARGING, full = self->status == BATTERY_FULL;
    int target = percent_at(self->vbat_mv - (charging ? self->charge_rise_mv : 0));
    if (self->status == BATTERY_ABSENT || self->vbat_mv < SHORTED_MV) {
        self->percent = -1;
        return;
    }
    if (self->percent < 0) self->percent = target;
    if (now_ms - self->gauge_moved_ms < (full ? GAUGE_FULL_STEP_MS : GAUGE_STEP_MS)) return;
    self->gauge_moved_ms = now_ms;
    if (target > self->percent && self->status != BATTERY_DISCHARGING) self->percent++;
    if (target < self->percent && !charging) self->percent--;
}

static void adopt(battery *self, battery_status status, const char *fault) {
    if (status == BATTERY_CHARGING && self->status == BATTERY_DISCHARGING) {
        self->charge_rise_mv = self->vbat_mv > self->unplugged_mv ? self->vbat_mv - self->unplugged_mv : 0;
    }
    if (status == BATTERY_DISCHARGING) self->unplugged_mv = self->vbat_mv;
    self->was_full = status == BATTERY_FULL;
    self->status = status;
    self->fault = status == BATTERY_FAULT ? fault : NULL;
}

void battery_update(battery *self, battery_sample sample, uint32_t now_ms) {
    self->window[self->next_sample] = sample;
    self->next_sample = (self->next_sample + 1) % BATTERY_WINDOW;
    if (self->sample_count < BATTERY_WINDOW && ++self->sample_count < BATTERY_WINDOW) return;

    battery_sample now = median_sample(self);
    self->vbat_mv = now.vbat_mv;
    /* Times are compared by their differences, which stay right when the clock wraps. */
    if (!now.chrg_low) self->charge_since_ms = now_ms;
    self->overdue = now.chrg_low && (self->overdue || now_ms - self->charge_since_ms > CHARGE_LIMIT_MS);
    if (!is_unplugged(now) || now.vbat_mv >= EMPTY_MV) self->charge_left_ms = now_ms;
    self->is_empty = now_ms - self->charge_left_ms > EMPTY_MS;

    const char *fault = find_fault(self, now);
    battery_status seen = judge(now, fault);
    if (seen != self->candidate) {
        self->candidate = seen;
        self->candidate_since_ms = now_ms;
    }
    if (now_ms - self->candidate_since_ms >= SETTLE_MS) {
        adopt(self, seen, fault);
        update_gauge(self, now_ms);
    }
}
