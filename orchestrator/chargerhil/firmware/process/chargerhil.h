/* chargerhil.h: runs charger logic on the host, in lock-step with the virtual bench.
 * SPDX-License-Identifier: MIT
 *
 * C99 or C++, and nothing but the standard library. Include it in one source file, the one that
 * implements your hardware layer, and call hil_begin() first. Pins go by their names in the product
 * file's `wiring`. Standard input and output carry the protocol: print with hil_printf(). The end of
 * standard error is shown if the program dies. The program is killed when its supply goes.
 */
#ifndef CHARGERHIL_H
#define CHARGERHIL_H

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef enum { HIL_PULL_NONE, HIL_PULL_UP, HIL_PULL_DOWN } hil_pull;

static char hil_reply_[160];
static uint32_t hil_vdd_uv_;

/* Requests without a reply wait in the buffer until one with a reply takes them along. */
static inline const char *hil_ask_(void) {
    if (fflush(stdout) != 0 || !fgets(hil_reply_, sizeof hil_reply_, stdin)) {
        fputs("chargerhil.h: there is no bench; start this program with `chargerhil run`\n", stderr);
        exit(3);
    }
    return hil_reply_;
}

/* Greet the bench. */
static inline void hil_begin(void) {
    char *rest;
    fputs("chargerhil 1\n", stdout);
    (void)strtoul(hil_ask_(), &rest, 10);
    hil_vdd_uv_ = (uint32_t)strtoul(rest, NULL, 10);
}

/* The time since reset. Some scenarios start it just below the wrap of hil_millis(). */
static inline uint64_t hil_micros(void) {
    fputs("time\n", stdout);
    return strtoull(hil_ask_(), NULL, 10);
}

static inline uint32_t hil_millis(void) { return (uint32_t)(hil_micros() / 1000); }

static inline void hil_sleep_us(uint64_t duration_us) {
    printf("sleep %llu\n", (unsigned long long)duration_us);
    fflush(stdout);
}

static inline void hil_sleep_ms(uint32_t duration_ms) { hil_sleep_us((uint64_t)duration_ms * 1000); }

/* A pin's logic level, with the microcontroller's own pull resistor. */
static inline int hil_read(const char *pin, hil_pull pull) {
    printf("level %s %s\n", pin, pull == HIL_PULL_UP ? "up" : pull == HIL_PULL_DOWN ? "down" : "none");
    return hil_ask_()[0] == '1';
}

/* A pin's voltage, from 0 to VDD. */
static inline uint32_t hil_read_uv(const char *pin) {
    printf("analog %s\n", pin);
    return (uint32_t)strtoul(hil_ask_(), NULL, 10);
}

/* The same as the counts of an ADC of up to 31 bits, whose reference is VDD. */
static inline uint32_t hil_read_adc(const char *pin, unsigned bits) {
    uint64_t counts = ((uint64_t)hil_read_uv(pin) << bits) / hil_vdd_uv_;
    uint32_t most = ((uint32_t)1 << bits) - 1;
    return counts > most ? most : (uint32_t)counts;
}

/* Drive a pin high or low. */
static inline void hil_write(const char *pin, int level) { printf("drive %s %d\n", pin, level != 0); }

/* Stop driving a pin. */
static inline void hil_release(const char *pin) { printf("drive %s z\n", pin); }

/* Send bytes from the console. */
static inline void hil_console_write(const void *data, size_t size) {
    const unsigned char *bytes = (const unsigned char *)data;
    size_t i;
    for (i = 0; i < size; i++) {
        if (i % 256 == 0) fputs("print ", stdout);
        printf("%02x", bytes[i]);
        if (i % 256 == 255 || i == size - 1) putchar('\n');
    }
    fflush(stdout); /* so that a crash does not take the last lines with it */
}

/* Print up to 1023 bytes on the console. */
static inline void hil_printf(const char *format, ...) {
    char text[1024];
    int size;
    va_list arguments;
    va_start(arguments, format);
    size = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (size > 0) hil_console_write(text, (size_t)size < sizeof text ? (size_t)size : sizeof text - 1);
}

/* The next byte that was sent to the console, or -1 if none is waiting. */
static inline int hil_getchar(void) {
    static char waiting[sizeof hil_reply_];
    static size_t next;
    unsigned byte;
    if (sscanf(waiting + next, "%2x", &byte) != 1) {
        fputs("input\n", stdout);
        snprintf(waiting, sizeof waiting, "%s", hil_ask_());
        next = 0;
        if (sscanf(waiting, "%2x", &byte) != 1) return -1;
    }
    next += 2;
    return (int)byte;
}

#endif
