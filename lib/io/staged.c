#include "io/staged.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_NAME_TRIES = 100 };

static FILE *open_beside(const char *path, char *staging, size_t size) {
    const char *slash = strrchr(path, '/');
    int folder_length = slash ? (int)(slash + 1 - path) : 0;
    FILE *stream = NULL;
    errno = EEXIST;
    for (int i = 0; !stream && errno == EEXIST && i < MAX_NAME_TRIES; i++) {
        snprintf(staging, size, "%.*s.dses-%ld-%d.tmp", folder_length, path, (long)getpid(), i);
        stream = fopen(staging, "wbxe");
    }
    return stream;
}

// Closes the stream. Returns 0 or an errno value.
static int fill(FILE *stream, bool (*write)(FILE *, const void *), const void *argument) {
    errno = 0;
    bool written = write(stream, argument) && fflush(stream) == 0 && fsync(fileno(stream)) == 0;
    int error = written ? 0 : errno ? errno : EIO;
    return fclose(stream) != 0 && !error ? errno : error;
}

bool ds_write_staged(const char *path, bool (*write)(FILE *, const void *), const void *argument,
                     struct failure *failure) {
    char resolved[PATH_MAX], staging[PATH_MAX + 64];
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return fail(failure, DSES_ERROR_FILE, "%.300s: cannot write: it is not a regular file",
                    path);
    const char *place = exists && realpath(path, resolved) ? resolved : path; // a link stays a link
    int error = strlen(place) >= PATH_MAX ? ENAMETOOLONG : 0;
    FILE *stream = error ? NULL : open_beside(place, staging, sizeof staging);
    if (!stream)
        return fail(failure, DSES_ERROR_FILE, "%.300s: cannot write: %s", path,
                    strerror(error ? error : errno));
    if (exists)
        fchmod(fileno(stream), old.st_mode & 0777);
    error = fill(stream, write, argument);
    if (!error && rename(staging, place) == 0)
        return true;
    error = error ? error : errno;
    unlink(staging);
    return fail(failure, DSES_ERROR_FILE, "%.300s: cannot write: %s", path, strerror(error));
}
