#include "io/plugin.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "io/text.h"

enum { INPUT, OUTPUT, REPORT, CHANNELS };
enum { NOT_LOADED = 127 }; // how the dynamic loader exits when a library is missing

struct run {
    int channels[CHANNELS]; // files in memory, so that neither side can block the other
    int error, status;      // an errno value; and as from waitpid()
    char report[1024];
};

// $DSES_PLUGINS if set; or beside this library, in a folder beside it, or where it was installed.
static bool find_program(const char *name, char path[PATH_MAX]) {
    static const char HERE = 0;
    const char *chosen = secure_getenv("DSES_PLUGINS");
    Dl_info info;
    const char *slash =
        dladdr(&HERE, &info) && info.dli_fname ? strrchr(info.dli_fname, '/') : NULL;
    int length = slash && !chosen ? (int)(slash - info.dli_fname) : 0;
    const char *const folders[] = {length ? "" : NULL, length ? "/dses" : NULL,
                                   chosen ? chosen : PLUGIN_FOLDER};
    for (size_t i = 0; i < COUNT_OF(folders); i++)
        if (folders[i] &&
            snprintf(path, PATH_MAX, "%.*s%s/dses-read-%s", i < 2 ? length : 0,
                     length ? info.dli_fname : "", folders[i], name) < PATH_MAX &&
            access(path, X_OK) == 0)
            return true;
    return false;
}

// Above the numbers that the channels are to get, so that placing one cannot close another.
static int open_channel(void) {
    int low = memfd_create("dses", MFD_CLOEXEC);
    int high = low < 0 ? low : fcntl(low, F_DUPFD_CLOEXEC, REPORT_DESCRIPTOR + 1);
    if (low >= 0)
        close(low);
    return high;
}

static int write_all(int descriptor, struct span bytes) {
    for (size_t done = 0; done < span_size(bytes);) {
        ssize_t wrote = pwrite(descriptor, bytes.at + done, span_size(bytes) - done, (off_t)done);
        if (wrote < 0 && errno != EINTR)
            return errno;
        done += wrote > 0 ? (size_t)wrote : 0;
    }
    return 0;
}

// A host that reaps every child leaves no status, and then the report alone decides.
static int spawn_and_wait(const char *const arguments[], struct run *run) {
    static const int PLACES[CHANNELS] = {STDIN_FILENO, OUTPUT_DESCRIPTOR, REPORT_DESCRIPTOR};
    posix_spawn_file_actions_t actions;
    pid_t child;
    int error = posix_spawn_file_actions_init(&actions);
    if (error)
        return error;
    for (int i = 0; i < CHANNELS && !error; i++)
        error = posix_spawn_file_actions_adddup2(&actions, run->channels[i], PLACES[i]);
    for (int loud = STDOUT_FILENO; loud <= STDERR_FILENO && !error; loud++)
        error = posix_spawn_file_actions_addopen(&actions, loud, "/dev/null", O_WRONLY, 0);
    if (!error)
        error =
            posix_spawn(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    while (!error && waitpid(child, &run->status, 0) < 0 && errno == EINTR) {
    }
    return error;
}

// Never jumps out, since it holds descriptors.
static struct run run_program(struct reader *r, const char *const arguments[]) {
    struct run run = {{-1, -1, -1}, 0, 0, ""};
    for (int i = 0; i < CHANNELS && !run.error; i++)
        run.error = (run.channels[i] = open_channel()) < 0 ? errno : 0;
    run.error = run.error ? run.error : write_all(run.channels[INPUT], r->bytes);
    run.error = run.error ? run.error : spawn_and_wait(arguments, &run);
    if (!run.error && (pread(run.channels[REPORT], run.report, sizeof run.report - 1, 0) < 0 ||
                       lseek(run.channels[OUTPUT], 0, SEEK_SET) < 0))
        run.error = errno;
    if (!run.error && strstr(run.report, REPORT_DONE "\n"))
        run.error = ds_read_all(run.channels[OUTPUT], &r->member);
    for (int i = 0; i < CHANNELS; i++)
        if (run.channels[i] >= 0)
            close(run.channels[i]);
    return run;
}

static bool take_prefix(struct span *line, const char *prefix) {
    bool found = starts_with(*line, prefix);
    line->at += found ? strlen(prefix) : 0;
    return found;
}

static void refuse_if_extra_has_it(struct reader *r, const struct plugin *plugin,
                                   const char *what) {
    if (plugin->extra)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is %s, which needs %s: pip install 'dses[%s]'; or install %s or your "
                  "system's equivalent, and build dses again",
                  what, plugin->library, plugin->extra, plugin->package);
}

// Returns whether the plug-in finished.
static bool heed_report(struct reader *r, const struct run *run, const struct plugin *plugin,
                        const char *what) {
    bool missing = WIFEXITED(run->status) && WEXITSTATUS(run->status) == NOT_LOADED, done = false;
    start_on(r, run->report, strlen(run->report));
    for (struct span line; ds_text_line(r, &line);) {
        bool limit = take_prefix(&line, REPORT_LIMIT);
        if (limit || take_prefix(&line, REPORT_ERROR))
            ds_refuse(r, limit ? DSES_ERROR_LIMIT : DSES_ERROR_FORMAT, "%.*s", (int)span_size(line),
                      line.at);
        if (take_prefix(&line, REPORT_WARNING))
            ds_note(r, "%.*s", (int)span_size(line), line.at);
        else if (take_prefix(&line, REPORT_UNIT))
            r->metres = ds_text_number(r, &line, "the unit");
        missing |= ds_word_is(line, REPORT_MISSING);
        done = ds_word_is(line, REPORT_DONE);
    }
    if (missing) {
        refuse_if_extra_has_it(r, plugin, what);
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is %s, which needs %s, and that would not load: install %s", what,
                  plugin->library, plugin->package);
    }
    return done;
}

void ds_convert(struct reader *r, const struct plugin *plugin, const char *what,
                const char *detail) {
    char path[PATH_MAX];
    if (!find_program(plugin->name, path)) {
        refuse_if_extra_has_it(r, plugin, what);
        ds_lacks(r, what, plugin->library, plugin->package);
    }
    struct run run = run_program(r, (const char *const[]){path, r->name, detail, NULL});
    if (run.error)
        ds_refuse(r, run.error == ENOMEM ? DSES_ERROR_MEMORY : DSES_ERROR_FILE,
                  "cannot run the plug-in dses-read-%s: %s", plugin->name, strerror(run.error));
    if (!heed_report(r, &run, plugin, what))
        ds_refuse(r, DSES_ERROR_FORMAT, "%s %s on it, so it is probably damaged", plugin->library,
                  WIFSIGNALED(run.status) && WTERMSIG(run.status) == SIGXCPU ? "ran out of time"
                                                                             : "crashed");
    start_on(r, r->member.items, r->member.count);
}
