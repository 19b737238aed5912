// The deadline, the cancel flag and the progress callback of one call.
#ifndef DSES_SUPPORT_WATCH_H
#define DSES_SUPPORT_WATCH_H

#include <stdbool.h>

#include <dses/dses.h>

struct watch;

#ifdef __cplusplus
extern "C" {
#endif
// Returns whether to stop. On worker 0, the calling thread, it also reports progress when due.
bool ds_watch_poll(struct watch *watch, unsigned worker);

// The same without a report, for code that holds a lock or a device: the callback may never return.
bool ds_watch_check(struct watch *watch);
#ifdef __cplusplus
}
#else
#include <stdatomic.h>

#include "support/clock.h"
#include "support/float_mode.h"
#include "support/pool.h"

struct watch {
    _Atomic int stopped; // a DSES_STOP_ value
    double start_ms, deadline_ms, next_report_ms;
    double fraction; // of the work that is done; never falls
    dses_progress_fn progress;
    void *user;
    struct pool *pool;   // whose helpers poll
    fenv_t callers_mode; // of floating point
};

void ds_watch_start(struct watch *watch, double timeout_ms, dses_progress_fn progress, void *user);

// Any thread or signal handler may call this. The first reason stands.
void ds_watch_stop(struct watch *watch, int reason);

// Records progress, then polls. Calling thread only.
bool ds_watch_advance(struct watch *watch, double fraction);

// Is due once the watch stops. Checking it may run the progress callback, which may never return,
// so do not use it while holding a lock that another call could wait for.
struct interrupt ds_watch_interrupt(struct watch *watch, struct arena *arena);

// Moves the deadline. If the old one had stopped the work, lets it go on and returns true.
bool ds_watch_extend(struct watch *watch, double deadline_ms);

static inline bool watch_stopped(struct watch *watch) {
    return atomic_load(&watch->stopped) != DSES_STOP_FINISHED;
}
#endif

#endif
