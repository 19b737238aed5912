#include "progress.h"

#include <stdio.h>
#include <unistd.h>

#include "support/clock.h"

enum { BAR_WIDTH = 30 };
static const double BAR_DELAY_SECONDS = 0.3; // a bar for less would only flicker

static dses_context *searching; // global for the signal handler
static volatile sig_atomic_t interrupted;

static void on_interrupt(int number) {
    (void)number;
    interrupted = 1;
    dses_cancel(searching); // NOLINT(bugprone-signal-handler): documented as safe here
}

int32_t show_progress(void *user, double fraction) {
    struct bar *bar = user;
    double elapsed = (now_ms() - bar->start) / 1000;
    int filled = (int)(fraction * BAR_WIDTH);
    bar->shown = bar->wanted && elapsed > BAR_DELAY_SECONDS;
    if (bar->shown)
        fprintf(stderr, "\r[%.*s%*s] %3.0f%%  %.0f s  Ctrl-C for the best so far", filled,
                "##############################", BAR_WIDTH - filled, "", 100 * fraction, elapsed);
    return interrupted;
}

void begin_search(struct bar *bar, dses_context *context) {
    searching = context;
    *bar = (struct bar){.start = now_ms(), .wanted = isatty(STDERR_FILENO)};
    struct sigaction action = {.sa_handler = on_interrupt,
                               .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, &bar->previous);
}

void end_search(const struct bar *bar) {
    sigaction(SIGINT, &bar->previous, NULL);
    if (bar->shown)
        fputs("\r\033[K", stderr);
}
