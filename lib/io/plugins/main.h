// What every plug-in has: main.c calls its convert(). See protocol.h.
#ifndef DSES_IO_PLUGINS_MAIN_H
#define DSES_IO_PLUGINS_MAIN_H

#include <stdio.h>

#include "protocol.h"

#ifdef __cplusplus
extern "C" {
#endif

// For libraries that only open files by name.
#define INPUT_PATH "/proc/self/fd/0"
#define OUTPUT_PATH "/proc/self/fd/3"

struct input {
    const char *bytes;
    size_t size;
    const char *path, *detail;
};

void convert(const struct input *input, FILE *output);

// Of rows by columns by channels, in this machine's byte order. `kind` is NumPy's f, i or u.
void write_npy_header(FILE *output, char kind, size_t bytes, size_t rows, size_t columns,
                      size_t channels);

// `word` is a REPORT_ value. The second then ends the process.
__attribute__((format(printf, 2, 3))) void report(const char *word, const char *format, ...);
__attribute__((noreturn, format(printf, 2, 3))) void give_up(const char *word, const char *format,
                                                             ...);

#ifdef __cplusplus
}
#endif

#endif
