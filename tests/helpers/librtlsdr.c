/* A stand-in for librtlsdr: one dongle that plays a file in step with the clock.
 *
 * DONGLE_SAMPLES names the file, DONGLE_LOG takes the settings, and DONGLE_FAULT is
 * "KIND FROM_S UNTIL_S", as in stand_ins.py. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const char SERIAL[] = "00000042";
static volatile int is_cancelled;
static int rate_hz, ppm;
static double origin_s;

static double now_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec - origin_s;
}

static int has_fault(const char *kind, double t) {
    char named[16];
    double from_s, until_s;
    sscanf(getenv("DONGLE_FAULT"), "%15s %lf %lf", named, &from_s, &until_s);
    return origin_s && !strcmp(kind, named) && from_s <= t && t < until_s;
}

static int note(const char *name, int value) {
    FILE *log = fopen(getenv("DONGLE_LOG"), "a");
    fprintf(log, "%s %d\n", name, value);
    return fclose(log);
}

int rtlsdr_read_async(void *_, void (*take)(void *, int, void *), void *context, int count, int size) {
    FILE *samples = fopen(getenv("DONGLE_SAMPLES"), "rb");
    char *buffer = malloc(size);
    long first = origin_s ? 2 * (long)(now_s() * rate_hz) : 0;
    int is_stalled = 0, status = 0;
    origin_s = origin_s ? origin_s : now_s();
    for (is_cancelled = 0; !is_cancelled && !status; first += size) {
        double t = (first + size) / 2.0 / rate_hz;
        while (now_s() < t) usleep(1000);
        is_stalled |= has_fault("stall", t);
        status = has_fault("unplug", t) ? -4 : 0;
        memset(buffer, 128, size);
        fseek(samples, first, SEEK_SET);
        fread(buffer, 1, size, samples);
        if (!is_stalled && !status && !has_fault("overflow", t)) take(buffer, size, context);
    }
    free(buffer);
    fclose(samples);
    return status;
}

int rtlsdr_cancel_async(void *_) { return is_cancelled++ ? -2 : 0; }
int rtlsdr_get_device_count(void) { return !has_fault("unplug", now_s()); }
int rtlsdr_get_index_by_serial(char *serial) { return strcmp(serial, SERIAL) ? -3 : 0; }
int rtlsdr_get_device_usb_strings(int _, char *maker, char *product, char *serial) {
    return !strcpy(serial, SERIAL);
}
int rtlsdr_open(void **device, int _) {
    *device = &rate_hz, ppm = 0;
    return rtlsdr_get_device_count() - 1;
}
int rtlsdr_get_tuner_gains(void *_, int *gains) {
    for (int step = 0; gains && step < 29; step++) gains[step] = step < 28 ? 10 * step : 496;
    return 29;
}
int rtlsdr_set_sample_rate(void *_, int value) { return note("sample_rate", rate_hz = value); }
int rtlsdr_get_sample_rate(void *_) { return rate_hz; }
int rtlsdr_set_freq_correction(void *_, int value) {
    return value == ppm ? -2 : note("freq_correction", ppm = value);
}

#define NOTED(name) int rtlsdr_set_##name(void *_, int value) { return note(#name, value); }
NOTED(center_freq) NOTED(tuner_gain) NOTED(tuner_gain_mode) NOTED(bias_tee)

#define IDLE(name) int rtlsdr_##name(void) { return 0; }
IDLE(close) IDLE(get_center_freq) IDLE(get_device_name) IDLE(get_freq_correction)
IDLE(get_gpio_bit) IDLE(get_gpio_byte) IDLE(get_tuner_gain) IDLE(get_tuner_type)
IDLE(get_xtal_freq) IDLE(read_sync) IDLE(reset_buffer) IDLE(set_agc_mode)
IDLE(set_and_get_tuner_bandwidth) IDLE(set_direct_sampling) IDLE(set_dithering)
IDLE(set_gpio_bit) IDLE(set_gpio_byte) IDLE(set_gpio_input) IDLE(set_gpio_output)
IDLE(set_gpio_status) IDLE(set_testmode) IDLE(set_tuner_bandwidth) IDLE(set_xtal_freq)
IDLE(wait_async)
