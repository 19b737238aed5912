#include "main.h"

#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

__attribute__((format(printf, 2, 0))) static void write_line(const char *word, const char *format,
                                                             va_list arguments) {
    char text[220];
    vsnprintf(text, sizeof text, format, arguments);
    for (char *c = text; *c; c++)
        if (*c == '\n' || *c == '\r')
            *c = ' ';
    dprintf(REPORT_DESCRIPTOR, "%s%s\n", word, text);
}

void report(const char *word, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_line(word, format, arguments);
    va_end(arguments);
}

void give_up(const char *word, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_line(word, format, arguments);
    va_end(arguments);
    _exit(EXIT_FAILURE);
}

void write_npy_header(FILE *output, char kind, size_t bytes, size_t rows, size_t columns,
                      size_t channels) {
    char header[128];
    int length = snprintf(
        header, sizeof header,
        "{'descr': '%c%c%zu', 'fortran_order': False, 'shape': (%zu, %zu, %zu)}\n",
        __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<', kind, bytes, rows, columns, channels);
    fprintf(output, "\x93NUMPY%c%c%c%c%s", 1, 0, length, 0, header);
}

static void lower_limit(int resource, rlim_t value) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) == 0 && value < limit.rlim_cur) {
        limit.rlim_cur = value;
        setrlimit(resource, &limit);
    }
}

// A damaged file may make a reader loop or allocate without end. OpenCASCADE, the hungriest, took
// 0.8 s and 45 MB for an assembly of 0.76 MB.
static void limit_resources(size_t size) {
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGXCPU, SIG_DFL);
    lower_limit(RLIMIT_CORE, 0);
    lower_limit(RLIMIT_FSIZE, MAX_UNPACKED_BYTES);
    lower_limit(RLIMIT_DATA, 2 * MAX_UNPACKED_BYTES + 200 * size);
    lower_limit(RLIMIT_CPU, 60 + size / 30000);
}

int main(int argc, char **argv) {
    struct stat info;
    FILE *output = argc == 3 ? fdopen(OUTPUT_DESCRIPTOR, "wb") : NULL;
    if (!output || fstat(STDIN_FILENO, &info) != 0) {
        fputs("This is a plug-in of libdses-io, and is not to be run by hand.\n", stderr);
        return EXIT_FAILURE;
    }
    size_t size = (size_t)info.st_size;
    limit_resources(size);
    const char *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, STDIN_FILENO, 0);
    if (bytes == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
        give_up(REPORT_ERROR, "the plug-in cannot map it");
    convert(&(struct input){bytes, size, argv[1], argv[2]}, output);
    if (fflush(output) != 0 || ferror(output))
        give_up(REPORT_LIMIT, "%s", PAST_UNPACKED_LIMIT);
    report(REPORT_DONE, "%s", "");
    _exit(EXIT_SUCCESS); // the libraries' destructors would only take time
}
