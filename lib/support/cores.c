// Threads beyond a container's quota use it up early in each period, and then all of them stall.
#include "support/cores.h"

#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/common.h"

enum {
    DEFAULT_THREAD_LIMIT = 8, // a millisecond of work does not divide further
    PATH_SIZE = 1024,
    LIST_SIZE = 4096, // a line for each of a dozen controllers
};

// Leaves `text` empty if the file cannot be read.
static const char *read_text(const char *folder, const char *name, char *text, size_t size) {
    char path[PATH_SIZE];
    bool fits = snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path;
    int file = fits ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    ssize_t length = file < 0 ? 0 : read(file, text, size - 1);
    text[MAX(length, 0)] = 0;
    if (file >= 0)
        close(file);
    return text;
}

// Version 2 has the quota and its period in one file, and version 1 in two. No limit is "max", or
// -1.
static double quota_in(const char *folder, bool unified) {
    char text[64], *rest;
    long quota = strtol(
        read_text(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", text, sizeof text), &rest, 10);
    long period = strtol(unified ? rest : read_text(folder, "cpu.cfs_period_us", text, sizeof text),
                         NULL, 10);
    return quota > 0 && period > 0 ? (double)quota / (double)period : INFINITY;
}

// A container may see its own group as the top one, so folders that are not there are passed over.
static double tightest_quota(const char *root, const char *group, bool unified) {
    char folder[PATH_SIZE];
    int top = snprintf(folder, sizeof folder, "%s/sys/fs/cgroup%s", root, unified ? "" : "/cpu");
    if (top >= (int)sizeof folder)
        return INFINITY;
    snprintf(folder + top, sizeof folder - (size_t)top, "%s", group);
    for (double least = INFINITY;;) {
        least = fmin(least, quota_in(folder, unified));
        char *last = strrchr(folder + top, '/');
        if (!last)
            return least;
        *last = 0;
    }
}

static bool lists_cpu(char *controllers) {
    for (const char *name; (name = strsep(&controllers, ","));)
        if (strcmp(name, "cpu") == 0)
            return true;
    return false;
}

// Each line is a number, the controllers (none in version 2) and the group, between colons.
double ds_cpu_quota(const char *root) {
    char list[LIST_SIZE], *rest = list;
    double least = INFINITY;
    read_text(root, "proc/self/cgroup", list, sizeof list);
    for (char *line; (line = strsep(&rest, "\n"));) {
        strsep(&line, ":");
        char *controllers = strsep(&line, ":");
        bool unified = line && !*controllers;
        if (line && (unified || lists_cpu(controllers)))
            least = fmin(least, tightest_quota(root, line, unified));
    }
    return least;
}

unsigned ds_default_threads(double quota) {
    cpu_set_t allowed;
    long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return (unsigned)clamp(MIN((double)cores, quota), 1, DEFAULT_THREAD_LIMIT);
}
