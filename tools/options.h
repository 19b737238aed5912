// The command line.
#ifndef DSES_TOOLS_OPTIONS_H
#define DSES_TOOLS_OPTIONS_H

#include <math.h>
#include <stdbool.h>

#include <dses/dses.h>

// The first is also for a part that fails, and for scans that stay apart.
enum { EXIT_NO_MATCH = 1, EXIT_BAD_INPUT = 2 };
// Of any command but `merge`.
enum { MAX_FILES = 1 + DSES_MAX_MODELS, MESSAGE_SIZE = 512 };

// In the order of the header's values, each ending with NULL.
extern const char *const ENGINE_NAMES[], *const METHOD_NAMES[], *const VERDICT_NAMES[];
extern const char *const UNIT_NAMES[]; // from DSES_UNIT_MICROMETRE

enum command { REGISTER, FIND, INSPECT, MERGE, PREPARE, INFO, HELP, VERSION };

// Of the commands up to INFO: each one's name and what it cannot do without.
extern const char *const USAGES[];

struct options {
    enum command command;
    bool wants_help; // of that command
    const char *files[DSES_MAX_SCANS];
    size_t file_count;
    const char *output, *preview, *init, *camera, *camera_pose, *mask, *rgb, *labels, *previous;
    const char *report;
    dses_params params;                       // `find` takes what it shares from these too
    double viewpoint[3], target_viewpoint[3]; // x is NaN unless given
    // Likewise the first of each:
    double intrinsics[4], depth_scale, box[6], distortion[8], pitch[2];
    double limits[2], reach; // each is NaN unless given
    double datums[DSES_MAX_DATUMS][6];
    size_t datum_count;
    int32_t engine, device, threads, poses, count, unit;
    int32_t raw, rectified, symmetries, track_only; // 1 if given
    bool json;
    char unit_suffix[4]; // " mm", or "" if the models' unit is not known
};

static inline bool is_given(const double *numbers) {
    return !isnan(*numbers);
}

// Returns false after printing what is wrong.
bool parse_options(int argc, char **argv, struct options *options);

// Whether a command has the flag that `text` starts with.
bool takes_flag(enum command command, const char *text);

// Of one command; or for HELP, the list of them.
void print_help(enum command command);

// Prints "dses: " and a line on stderr. Returns false.
__attribute__((format(printf, 1, 2))) bool complain(const char *format, ...);

#endif
