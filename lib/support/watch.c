#include "support/watch.h"

#include <time.h>

#include "support/common.h"

static const double REPORT_INTERVAL_MS = 25; // smooth for a progress bar, prompt for Ctrl-C

double ds_now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec * 1e-6;
}

void ds_watch_start(struct watch *watch, double timeout_ms, dses_progress_fn progress, void *user) {
    atomic_store(&watch->stopped, DSES_STOP_FINISHED);
    watch->start_ms = ds_now_ms();
    watch->deadline_ms = isnan(timeout_ms) ? INFINITY : watch->start_ms + timeout_ms;
    watch->next_report_ms = watch->start_ms + REPORT_INTERVAL_MS;
    watch->fraction = 0;
    watch->progress = progress;
    watch->user = user;
}

void ds_watch_stop(struct watch *watch, int reason) {
    int running = DSES_STOP_FINISHED;
    atomic_compare_exchange_strong(&watch->stopped, &running, reason);
}

bool ds_watch_poll(struct watch *watch, unsigned worker) {
    bool reports = worker == 0 && watch->progress;
    if (watch_stopped(watch) || (!reports && isinf(watch->deadline_ms)))
        return watch_stopped(watch);
    double now = ds_now_ms();
    if (now >= watch->deadline_ms) {
        ds_watch_stop(watch, DSES_STOP_DEADLINE);
    } else if (reports && now >= watch->next_report_ms) {
        double time_used = (now - watch->start_ms) / (watch->deadline_ms - watch->start_ms);
        if (watch->progress(watch->user, MAX(watch->fraction, time_used)))
            ds_watch_stop(watch, DSES_STOP_CANCELLED);
        watch->next_report_ms = ds_now_ms() + REPORT_INTERVAL_MS;
    }
    return watch_stopped(watch);
}

bool ds_watch_advance(struct watch *watch, double fraction) {
    watch->fraction = clamp(fraction, watch->fraction, 1);
    return ds_watch_poll(watch, 0);
}

bool ds_watch_extend(struct watch *watch, double deadline_ms) {
    int expired = DSES_STOP_DEADLINE;
    watch->deadline_ms = deadline_ms;
    return atomic_compare_exchange_strong(&watch->stopped, &expired, DSES_STOP_FINISHED);
}
