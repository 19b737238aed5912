// The progress bar, and Ctrl-C.
#ifndef DSES_TOOLS_PROGRESS_H
#define DSES_TOOLS_PROGRESS_H

#include <signal.h>
#include <stdbool.h>

#include <dses/dses.h>

struct bar {
    double start;
    bool wanted, shown;
    struct sigaction previous;
};

// The library's progress callback, which takes the bar.
int32_t show_progress(void *user, double fraction);

// Until end_search(), Ctrl-C asks for the best so far. A second one ends the command at once.
void begin_search(struct bar *bar, dses_context *context);
void end_search(const struct bar *bar);

#endif
