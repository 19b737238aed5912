#include "support/watch.h"

#include "support/common.h"

static const double REPORT_INTERVAL_MS = 25; // smooth for a progress bar, prompt for Ctrl-C

void ds_watch_start(struct watch *watch, double timeout_ms, dses_progress_fn progress, void *user) {
    atomic_store(&watch->stopped, DSES_STOP_FINISHED);
    watch->start_ms = now_ms();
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

bool ds_watch_check(struct watch *watch) {
    if (!watch_stopped(watch) && isfinite(watch->deadline_ms) && now_ms() >= watch->deadline_ms)
        ds_watch_stop(watch, DSES_STOP_DEADLINE);
    return watch_stopped(watch);
}

// The callback may never return. So it runs with the helpers paused, and in the caller's own mode.
static void report(struct watch *watch, double now) {
    double time_used = (now - watch->start_ms) / (watch->deadline_ms - watch->start_ms);
    watch->fraction = clamp(time_used, watch->fraction, 1);
    ds_pool_pause(watch->pool);
    leave_default_mode(&watch->callers_mode);
    bool cancel = watch->progress(watch->user, watch->fraction);
    enter_default_mode(&watch->callers_mode);
    ds_pool_resume(watch->pool);
    if (cancel)
        ds_watch_stop(watch, DSES_STOP_CANCELLED);
    watch->next_report_ms = now_ms() + REPORT_INTERVAL_MS;
}

bool ds_watch_poll(struct watch *watch, unsigned worker) {
    if (worker)
        ds_pool_heed(watch->pool, worker);
    if (ds_watch_check(watch) || worker || !watch->progress)
        return watch_stopped(watch);
    double now = now_ms();
    if (now >= watch->next_report_ms)
        report(watch, now);
    return watch_stopped(watch);
}

static bool is_due(void *watch) {
    return ds_watch_poll(watch, 0);
}

struct interrupt ds_watch_interrupt(struct watch *watch, struct arena *arena) {
    return (struct interrupt){is_due, watch, arena};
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
