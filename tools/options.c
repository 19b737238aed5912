#include "options.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const ENGINE_NAMES[] = {"auto", "cpu", "cuda", "reference", NULL};
const char *const METHOD_NAMES[] = {"cascade", "grid", "brute", NULL};
const char *const VERDICT_NAMES[] = {"no_match", "ambiguous", "unique", NULL};
static const char *const EFFORT_NAMES[] = {"normal", "fast", "thorough", NULL};
static const char *const LOSS_NAMES[] = {"auto", "sum", "count", "biweight", NULL};

const char *const UNIT_NAMES[] = {"um", "mm", "cm", "m", "in", "ft", NULL};

enum kind {
    JSON,
    SWITCH_ON,
    SWITCH_OFF,
    PATH,
    CHOICE,
    INTEGER,
    NUMBER,
    RANGES,
    POINT,
    PAIR,
    CAMERA,
    BOX,
    COEFFICIENTS,
    LIMITS,
    DATUM
};

enum {
    IN_REGISTER = 1 << REGISTER,
    IN_FIND = 1 << FIND,
    IN_BOTH = IN_REGISTER | IN_FIND,
    IN_PREPARE = 1 << PREPARE,
    IN_INFO = 1 << INFO,
    IN_INSPECT = 1 << INSPECT,
    IN_MERGE = 1 << MERGE,
    WITH_MODELS = IN_BOTH | IN_INSPECT,
    SEARCHING = WITH_MODELS | IN_MERGE,
    WITH_ONE_IMAGE = WITH_MODELS | IN_INFO,
    WITH_IMAGES = WITH_ONE_IMAGE | IN_MERGE,
    WITH_OUTPUT = IN_REGISTER | IN_PREPARE | IN_INSPECT | IN_MERGE,
    IN_ALL = WITH_IMAGES | IN_PREPARE
};
static const char *const COMMAND_NAMES[] = {"register", "find",    "inspect",
                                            "merge",    "prepare", "info"};

const char *const USAGES[] = {"register SOURCE TARGET",           "find SCENE MODEL...",
                              "inspect SCAN MODEL --tolerance T", "merge SCAN...",
                              "prepare MODEL -o PART.dses",       "info FILE"};

struct flag {
    const char *name;
    size_t offset; // in struct options
    const char *const *choices;
    int32_t first_choice; // the value that the first of them stands for
    double low, high;     // of a number; `low` itself is refused if `above_low`
    enum kind kind;
    unsigned commands; // that take it; 0 for register alone
    bool above_low, degrees;
};

#define FLAG(flag, sort, field)                                                                    \
    .name = (flag), .kind = (sort), .offset = offsetof(struct options, field)
static const struct flag FLAGS[] = {
    {FLAG("--json", JSON, json), .commands = IN_ALL},
    {FLAG("-o", PATH, output), .commands = WITH_OUTPUT},
    {FLAG("--output", PATH, output), .commands = WITH_OUTPUT},
    {FLAG("--preview", PATH, preview), .commands = IN_BOTH | IN_MERGE},
    {FLAG("--init", PATH, init), .commands = IN_REGISTER | IN_INSPECT},
    {FLAG("--method", CHOICE, params.method), .choices = METHOD_NAMES},
    {FLAG("--engine", CHOICE, engine), .commands = IN_BOTH, .choices = ENGINE_NAMES},
    {FLAG("--effort", CHOICE, params.effort), .commands = SEARCHING, .choices = EFFORT_NAMES},
    {FLAG("--loss", CHOICE, params.loss), .choices = LOSS_NAMES},
    {FLAG("--threads", INTEGER, threads), .commands = SEARCHING | IN_PREPARE, .high = 256},
    {FLAG("--device", INTEGER, device), .commands = IN_BOTH, .high = 1024},
    {FLAG("--poses", INTEGER, poses), .low = 1, .high = DSES_MAX_POSES},
    {FLAG("--timeout", NUMBER, params.timeout_ms), .commands = SEARCHING, .high = INFINITY},
    {FLAG("--rotation-range", RANGES, params.rotation_range), .commands = WITH_MODELS,
     .high = INFINITY, .degrees = true},
    {FLAG("--translation-range", RANGES, params.translation_range), .commands = WITH_MODELS,
     .high = INFINITY},
    {FLAG("--pivot", POINT, params.pivot), .low = -1e100, .high = 1e100},
    {FLAG("--rotation-step", NUMBER, params.rotation_step), .above_low = true, .high = INFINITY,
     .degrees = true},
    {FLAG("--translation-step", NUMBER, params.translation_step), .above_low = true,
     .high = INFINITY},
    {FLAG("--keep", NUMBER, params.keep), .high = 1},
    {FLAG("--norm", NUMBER, params.norm), .above_low = true, .high = INFINITY},
    {FLAG("--truncate", NUMBER, params.truncation), .above_low = true, .high = INFINITY},
    {FLAG("--no-refine", SWITCH_OFF, params.refine)},
    {FLAG("--color", SWITCH_ON, params.use_color), .commands = IN_BOTH},
    {FLAG("--tolerance", NUMBER, params.tolerance), .commands = IN_BOTH | IN_INFO,
     .high = INFINITY},
    {FLAG("--offset", NUMBER, params.offset), .low = -1e100, .high = 1e100},
    {FLAG("--viewpoint", POINT, viewpoint), .commands = IN_BOTH | IN_MERGE, .low = -1e100,
     .high = 1e100},
    {FLAG("--target-viewpoint", POINT, target_viewpoint), .low = -1e100, .high = 1e100},
    {FLAG("--source-unit", CHOICE, params.source_unit), .commands = IN_ALL, .choices = UNIT_NAMES,
     .first_choice = DSES_UNIT_MICROMETRE},
    {FLAG("--target-unit", CHOICE, params.target_unit), .commands = IN_ALL & ~IN_MERGE,
     .choices = UNIT_NAMES, .first_choice = DSES_UNIT_MICROMETRE},
    {FLAG("--unit", CHOICE, unit), .commands = IN_ALL, .choices = UNIT_NAMES,
     .first_choice = DSES_UNIT_MICROMETRE},
    {FLAG("--camera", PATH, camera), .commands = WITH_IMAGES},
    {FLAG("--camera-pose", PATH, camera_pose), .commands = WITH_ONE_IMAGE},
    {FLAG("--distortion", COEFFICIENTS, distortion), .commands = WITH_IMAGES, .low = -1e100,
     .high = 1e100},
    {FLAG("--raw", SWITCH_ON, raw), .commands = WITH_IMAGES},
    {FLAG("--rectified", SWITCH_ON, rectified), .commands = WITH_IMAGES},
    {FLAG("--pitch", PAIR, pitch), .commands = WITH_IMAGES, .low = -1e100, .high = 1e100},
    {FLAG("--depth-scale", NUMBER, depth_scale), .commands = WITH_IMAGES, .low = -1e100,
     .high = 1e100},
    {FLAG("--mask", PATH, mask), .commands = WITH_ONE_IMAGE},
    {FLAG("--previous", PATH, previous), .commands = IN_FIND},
    {FLAG("--track-only", SWITCH_ON, track_only), .commands = IN_FIND},
    {FLAG("--labels", PATH, labels), .commands = IN_FIND},
    {FLAG("--symmetries", SWITCH_ON, symmetries), .commands = IN_INFO},
    {FLAG("--rgb", PATH, rgb), .commands = IN_BOTH},
    {FLAG("--box", BOX, box), .commands = IN_FIND, .low = -INFINITY, .high = INFINITY},
    {FLAG("--count", INTEGER, count), .commands = IN_FIND, .low = 1, .high = DSES_MAX_INSTANCES},
    {FLAG("--tolerance", LIMITS, limits), .commands = IN_INSPECT, .low = -1e100, .high = 1e100},
    {FLAG("--datum", DATUM, datums), .commands = IN_INSPECT, .low = -INFINITY, .high = INFINITY},
    {FLAG("--reach", NUMBER, reach), .commands = IN_INSPECT, .above_low = true, .high = INFINITY},
    {FLAG("--report", PATH, report), .commands = IN_INSPECT},
};

bool complain(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("dses: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    return false;
}

static unsigned commands_of(const struct flag *flag) {
    return flag->commands ? flag->commands : IN_REGISTER;
}

bool takes_flag(enum command command, const char *text) {
    size_t length = strcspn(text, " ,");
    for (const struct flag *flag = FLAGS; flag < FLAGS + sizeof FLAGS / sizeof *FLAGS; flag++)
        if (strncmp(flag->name, text, length) == 0 && !flag->name[length] &&
            commands_of(flag) >> command & 1)
            return true;
    return false;
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t edit_distance(const char *typed, size_t length, const char *name) {
    size_t row[32], size = strlen(name); // no flag is longer
    for (size_t j = 0; j <= size; j++)
        row[j] = j;
    for (size_t i = 0; i < length; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= size; j++) {
            size_t replaced = diagonal + (typed[i] != name[j - 1]);
            diagonal = row[j];
            row[j] = smaller(replaced, smaller(row[j], row[j - 1]) + 1);
        }
    }
    return row[size];
}

// Two commands may each have a flag of one name.
static const struct flag *find_flag(const char *word, size_t length, unsigned command) {
    const struct flag *nearest = FLAGS;
    for (const struct flag *flag = FLAGS; flag < FLAGS + sizeof FLAGS / sizeof *FLAGS; flag++)
        if (edit_distance(word, length, flag->name) < edit_distance(word, length, nearest->name) ||
            (strcmp(flag->name, nearest->name) == 0 && flag->commands >> command & 1))
            nearest = flag;
    size_t distance = edit_distance(word, length, nearest->name);
    if (distance == 0)
        return nearest;
    if (distance <= length / 3)
        complain("unknown option %.*s; did you mean %s?", (int)length, word, nearest->name);
    else
        complain("unknown option %.*s; see dses %s --help", (int)length, word,
                 COMMAND_NAMES[command]);
    return NULL;
}

static bool parse_choice(const struct flag *flag, const char *text, int32_t *value) {
    char list[80] = "";
    *value = flag->first_choice;
    for (const char *const *choice = flag->choices; *choice; choice++, ++*value) {
        if (strcmp(text, *choice) == 0)
            return true;
        size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%s", used ? ", " : "", *choice);
    }
    return complain("%s is '%s'; it must be one of %s", flag->name, text, list);
}

static bool check_bounds(const struct flag *flag, const char *text, double value) {
    if (value >= flag->low && value <= flag->high && (value > flag->low || !flag->above_low))
        return true;
    if (isinf(flag->high))
        return complain("%s is %s; it must be %s 0", flag->name, text,
                        flag->above_low ? "above" : "at least");
    return complain("%s is %s; it must be from %g to %g", flag->name, text, flag->low, flag->high);
}

static bool parse_numbers(const struct flag *flag, const char *text, double *values) {
    static const char *const WANTED[] = {[INTEGER] = "a whole number",
                                         [NUMBER] = "a number",
                                         [RANGES] = "one number, or three with commas between",
                                         [POINT] = "three numbers with commas between",
                                         [CAMERA] = "a file, or FX,FY,CX,CY",
                                         [PAIR] = "one number, or two with a comma between",
                                         [COEFFICIENTS] =
                                             "K1,K2,P1,P2, then perhaps K3, then perhaps K4,K5,K6",
                                         [BOX] = "six numbers with commas between",
                                         [DATUM] = "X0,Y0,Z0,X1,Y1,Z1",
                                         [LIMITS] = "T, or LOW,HIGH"};
    static const size_t COUNTS[] = {
        [INTEGER] = 1, [NUMBER] = 1, [RANGES] = 3,       [POINT] = 3,  [CAMERA] = 4,
        [BOX] = 6,     [PAIR] = 2,   [COEFFICIENTS] = 8, [LIMITS] = 2, [DATUM] = 6};
    size_t count = 0, most = COUNTS[flag->kind];
    char *end = NULL;
    for (const char *at = text; count == 0 || (count < most && *end == ','); at = end + 1) {
        double value = strtod(at, &end);
        if (end == at || isnan(value) || (flag->kind == INTEGER && value != floor(value)))
            return complain("%s is '%s'; it must be %s", flag->name, text, WANTED[flag->kind]);
        if (!check_bounds(flag, text, value))
            return false;
        values[count++] = flag->degrees ? value / 180 * M_PI : value;
    }
    bool repeats = count == 1 && (flag->kind == RANGES || flag->kind == PAIR),
         ends_early =
             flag->kind == LIMITS || (flag->kind == COEFFICIENTS && (count == 4 || count == 5));
    if (*end || (count < most && !repeats && !ends_early))
        return complain("%s is '%s'; it must be %s", flag->name, text, WANTED[flag->kind]);
    for (; count < most; count++)
        values[count] = repeats ? values[0] : flag->kind == LIMITS ? NAN : 0;
    return true;
}

static bool set_value(const struct flag *flag, const char *text, void *field) {
    double number = 0;
    if (flag->kind == CHOICE)
        return parse_choice(flag, text, field);
    if (flag->kind == PATH) {
        *(const char **)field = text;
        return *text || complain("%s needs a file name", flag->name);
    }
    if (flag->kind != INTEGER)
        return parse_numbers(flag, text, field);
    bool valid = parse_numbers(flag, text, &number);
    *(int32_t *)field = (int32_t)number;
    return valid;
}

// Moves `words` past a value that it takes.
static bool parse_flag(char ***words, struct options *options) {
    const char *word = **words, *equals = strchr(word, '=');
    const struct flag *flag =
        find_flag(word, equals ? (size_t)(equals - word) : strlen(word), options->command);
    if (!flag)
        return false;
    unsigned commands = commands_of(flag);
    if (!(commands >> options->command & 1))
        return complain("%s is an option of %s, not of %s", flag->name,
                        COMMAND_NAMES[__builtin_ctz(commands)], COMMAND_NAMES[options->command]);
    void *field = (char *)options + flag->offset;
    if (flag->kind == JSON)
        options->json = true;
    else if (flag->kind < PATH)
        *(int32_t *)field = flag->kind == SWITCH_ON;
    if (flag->kind < PATH)
        return !equals || complain("%s takes no value", flag->name);
    const char *value = equals ? equals + 1 : *++*words;
    if (!value || (!equals && strncmp(value, "--", 2) == 0))
        return complain("%s needs a value", flag->name);
    if (flag->kind == DATUM && options->datum_count == DSES_MAX_DATUMS)
        return complain("there are more than %d datums", DSES_MAX_DATUMS);
    return set_value(flag, value,
                     flag->kind == DATUM ? options->datums[options->datum_count++] : field);
}

static bool is_either(const char *word, const char *first, const char *second) {
    return strcmp(word, first) == 0 || strcmp(word, second) == 0;
}

static bool parse_arguments(char **words, struct options *options) {
    size_t least = options->command >= MERGE ? 1 : 2, most = options->command == FIND ? MAX_FILES
                                                             : options->command == MERGE
                                                                 ? DSES_MAX_SCANS
                                                                 : least;
    for (bool flags_ended = false; *words; words++) {
        if (flags_ended || (*words)[0] != '-' || !(*words)[1]) {
            if (options->file_count == most)
                return complain("one file too many: '%s'", *words);
            options->files[options->file_count++] = *words;
        } else if (is_either(*words, "--help", "-h")) {
            return options->wants_help = true;
        } else if (strcmp(*words, "--") == 0) {
            flags_ended = true;
        } else if (!parse_flag(&words, options)) {
            return false;
        }
    }
    bool complete = (options->command != PREPARE || options->output) &&
                    (options->command != INSPECT || is_given(options->limits));
    return (options->file_count >= least && complete) ||
           complain("usage: dses %s; see dses %s --help", USAGES[options->command],
                    COMMAND_NAMES[options->command]);
}

// A camera of nothing but numbers and commas is not a file's name.
static bool complete_camera(struct options *options) {
    static const struct flag NUMBERS = {
        .name = "--camera", .kind = CAMERA, .low = -INFINITY, .high = INFINITY};
    const char *text = options->camera;
    return !text || text[strspn(text, "0123456789+-.,eE naif")] || !strpbrk(text, "0123456789,") ||
           parse_numbers(&NUMBERS, text, options->intrinsics);
}

static void complete_params(struct options *options) {
    dses_params *params = &options->params;
    params->viewpoint = isnan(options->viewpoint[0]) ? NULL : options->viewpoint;
    params->target_viewpoint =
        isnan(options->target_viewpoint[0]) ? NULL : options->target_viewpoint;
}

static bool check_combinations(const struct options *options) {
    if (options->limits[0] <= 0 && !is_given(&options->limits[1]))
        return complain("--tolerance is %g; it must be above 0, or LOW,HIGH", options->limits[0]);
    if (options->raw && options->rectified)
        return complain("an image is either --raw or --rectified, not both");
    const double *turn = options->params.rotation_range, *shift = options->params.translation_range;
    if (options->command == FIND && !options->previous &&
        (options->track_only || isfinite(*turn) || isfinite(*shift)))
        return complain("in find, --track-only and the ranges need --previous");
    for (int axis = 1; axis < 3 && options->command == FIND; axis++)
        if (turn[axis] != *turn || shift[axis] != *shift)
            return complain("in find, a range is one number, for every direction");
    if (options->camera && is_given(options->pitch))
        return complain("--pitch is for a height map, which has no --camera");
    return !(options->depth_scale <= 0) || (is_given(options->pitch) && options->depth_scale < 0) ||
           complain("--depth-scale is %g; it must be above 0", options->depth_scale);
}

// Or HELP, if there is none.
static enum command command_named(const char *name) {
    enum command command = REGISTER;
    while (command < HELP && strcmp(name, COMMAND_NAMES[command]) != 0)
        command++;
    return command;
}

bool parse_options(int argc, char **argv, struct options *options) {
    *options = (struct options){.poses = 1,
                                .viewpoint = {NAN},
                                .target_viewpoint = {NAN},
                                .intrinsics = {NAN},
                                .depth_scale = NAN,
                                .box = {NAN},
                                .distortion = {NAN},
                                .pitch = {NAN},
                                .limits = {NAN, NAN},
                                .reach = NAN};
    dses_params_init(&options->params, sizeof options->params);
    if (argc < 2)
        return complain("usage: dses register, find, inspect, merge, prepare or info, and then the "
                        "files; see dses --help");
    bool help = is_either(argv[1], "--help", "-h") || strcmp(argv[1], "help") == 0;
    if (help || is_either(argv[1], "--version", "-V")) {
        options->wants_help = help;
        options->command = !help ? VERSION : argc > 2 ? command_named(argv[2]) : HELP;
        return true;
    }
    options->command = command_named(argv[1]);
    if (options->command == HELP)
        return complain("unknown command '%s'; the commands are register, find, inspect, merge, "
                        "prepare and info",
                        argv[1]);
    if (!parse_arguments(argv + 2, options))
        return false;
    complete_params(options);
    return options->wants_help || (check_combinations(options) && complete_camera(options));
}
