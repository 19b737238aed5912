// The command line.
#ifndef DSES_TOOLS_OPTIONS_H
#define DSES_TOOLS_OPTIONS_H

#include <stdbool.h>

#include <dses/dses.h>

enum { EXIT_NO_MATCH = 1, EXIT_BAD_INPUT = 2 };

// In the order of the header's values, each ending with NULL.
extern const char *const ENGINE_NAMES[], *const METHOD_NAMES[], *const VERDICT_NAMES[];

struct options {
    enum { REGISTER, INFO, HELP, VERSION } command;
    const char *files[2];
    const char *output, *preview, *init;
    dses_params params;
    double viewpoint[3], target_viewpoint[3]; // x is NaN unless given
    int32_t engine, device, threads, poses;
    bool json;
};

// Returns false after printing what is wrong.
bool parse_options(int argc, char **argv, struct options *options);

void print_help(void);

// Prints "dses: " and a line on stderr. Returns false.
__attribute__((format(printf, 1, 2))) bool complain(const char *format, ...);

#endif
