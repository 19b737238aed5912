// Reads a pose: bare numbers, a spreadsheet's rows, a printed matrix, JSON, or a NumPy array.
#include <dses/io.h>

#include "io/archive.h"
#include "io/npy.h"
#include "io/text.h"

enum { POSE_NUMBERS = 16, SHORT_POSE = 12, QUATERNION_POSE = 7, MOST_NUMBERS = 24 };

struct numbers {
    double values[MOST_NUMBERS];
    size_t count, in_first_line;
    struct span bad_word; // the first that is not a number, once they have begun
    size_t bad_line;
};

static bool is_separator(const char *c, struct span line, bool decimal_commas) {
    bool inside_number =
        decimal_commas && c > line.at && c + 1 < line.end && is_digit(c[-1]) && is_digit(c[1]);
    return is_blank(*c) || (*c == ',' && !inside_number) || (*c && strchr(";|[]()\"'", *c));
}

// NumPy and PyTorch print keyword arguments after the numbers.
static bool ends_numbers(struct span word) {
    return starts_with(word, "//") || starts_with(word, "%") ||
           (span_size(word) && is_letter(*word.at) && span_find(word, '='));
}

// Returns the first word that is not a number, or an empty span.
static struct span add_line(struct numbers *numbers, struct span line, bool decimal_commas) {
    for (const char *c = line.at; c < line.end; c++) {
        struct span word = {c, c};
        while (word.end < line.end && !is_separator(word.end, line, decimal_commas))
            word.end++;
        if (ends_numbers(word))
            break;
        if (!span_size(word))
            continue;
        double value = 0;
        if (!ds_parse_number(word, &value))
            return word;
        // Accountants write a negative number so.
        if (c > line.at && c[-1] == '(' && word.end < line.end && *word.end == ')')
            return (struct span){c - 1, word.end + 1};
        if (numbers->count++ < MOST_NUMBERS)
            numbers->values[numbers->count - 1] = value;
        c = word.end - 1;
    }
    return (struct span){0};
}

// Past a name, as in "T = array([[", and past a console's time, as in "[12:01:02]".
static struct span after_lead(struct span line) {
    const char *open = span_find(line, '['),
               *close = open ? span_find((struct span){open, line.end}, ']') : NULL;
    bool is_time = close && span_find((struct span){open, close}, ':');
    return (struct span){is_time ? close + 1 : open ? open : line.at, line.end};
}

static struct numbers read_with(struct reader *r, struct text_place start, bool decimal_commas) {
    struct numbers numbers = {0};
    return_to(r, start);
    for (struct span line; ds_text_record(r, &line);) {
        bool begun = numbers.count > 0;
        struct span word = add_line(&numbers, begun ? line : after_lead(line), decimal_commas);
        if (word.at && !begun && numbers.count < 2 && *word.at != '(') {
            numbers.count = 0; // a title or a heading
        } else if (word.at) {
            numbers.bad_word = word;
            numbers.bad_line = r->line;
            break;
        }
        numbers.in_first_line = begun ? numbers.in_first_line : numbers.count;
    }
    return numbers;
}

static bool counts_from(const double *values, size_t stride, double first) {
    return values[0] == first && values[stride] == first + 1 && values[2 * stride] == first + 2 &&
           values[3 * stride] == first + 3;
}

// Takes away what only frames the matrix: pandas's heading and index, or the three numbers that
// open an entry of a Redwood log.
static void drop_frame(struct numbers *numbers) {
    double *values = numbers->values;
    size_t lead = numbers->count == 19 && numbers->in_first_line == 3 ? 3
                  : numbers->count >= 20 && numbers->in_first_line == 4 && counts_from(values, 1, 0)
                      ? 4
                      : 0;
    size_t left = numbers->count - lead;
    bool indexed =
        left == 20 && (counts_from(values + lead, 5, 0) || counts_from(values + lead, 5, 1));
    if (left != POSE_NUMBERS && !indexed)
        return;
    for (size_t i = 0; i < POSE_NUMBERS; i++)
        values[i] = values[lead + i + (indexed ? i / 4 + 1 : 0)];
    numbers->count = POSE_NUMBERS;
}

static bool is_whole(const struct numbers *numbers) {
    return !numbers->bad_word.at &&
           (numbers->count == POSE_NUMBERS || numbers->count == SHORT_POSE);
}

static struct numbers read_numbers(struct reader *r, struct text_place start) {
    struct numbers commas = read_with(r, start, true), plain = read_with(r, start, false);
    drop_frame(&commas);
    drop_frame(&plain);
    bool commas_fit = is_whole(&commas) &&
                      !(is_whole(&plain) && plain.count > commas.count && commas.in_first_line < 4);
    return commas_fit || !(is_whole(&plain) || commas.bad_word.at || commas.count < 2) ? commas
                                                                                       : plain;
}

// The array that opens at `open`; or an empty span if it is not closed.
static struct span array_at(const char *open, const char *end) {
    const char *c = open;
    for (int depth = 0; c < end && (depth += (*c == '[') - (*c == ']')) > 0;)
        c++;
    return (struct span){open, c < end ? c : open};
}

static struct numbers numbers_in(struct reader *r, struct span array) {
    return read_with(r, (struct text_place){array, 0}, false);
}

// The array under the first "transform" key; or else the only one that has the size of a pose.
static struct numbers read_json(struct reader *r, struct span text) {
    const char *key = find_text(text, "\"transform\""), *open;
    struct numbers found = {0};
    size_t poses = 0;
    text.at = key ? key : text.at;
    while ((open = span_find(text, '[')) && span_size(array_at(open, text.end))) {
        struct numbers next = numbers_in(r, array_at(open, text.end));
        if (key)
            return next;
        text.at = array_at(open, text.end).end;
        found = is_whole(&next) ? next : found;
        poses += is_whole(&next);
    }
    if (poses != 1)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the JSON has no complete \"transform\" array, and %zu others of 16 numbers",
                  poses);
    return found;
}

static struct numbers read_text(struct reader *r) {
    ds_text_begin(r, "a pose must be text or .npy, with 16 numbers");
    struct text_place start = text_place(r);
    struct span first = {0};
    while (ds_text_record(r, &first) && is_comment(first)) {
    }
    if (!starts_with(first, "{"))
        return read_numbers(r, start);
    struct numbers numbers = read_json(r, (struct span){first.at, r->rest.end});
    numbers.bad_line = 1;
    for (const char *c = start.rest.at; numbers.bad_word.at && c < numbers.bad_word.at; c++)
        numbers.bad_line += *c == '\n';
    return numbers;
}

static struct numbers read_array(struct reader *r) {
    struct npy npy = ds_npy_open(r, false);
    struct numbers numbers = {.count = npy.items};
    if (npy.structured || npy.dimensions < 1 || npy.dimensions > 2 || npy.items > POSE_NUMBERS)
        ds_refuse(r, DSES_ERROR_FORMAT, "a pose is a 4 x 4 array, but this one's shape is %s",
                  npy.shape_text);
    for (size_t i = 0; i < npy.items; i++)
        numbers.values[i] = ds_npy_value(&npy, i);
    numbers.in_first_line = npy.shape[npy.dimensions - 1];
    return numbers;
}

// Twelve numbers could as well be a rotation and then a shift.
static bool has_rotation(const double rows[SHORT_POSE]) {
    double worst = 0;
    for (size_t i = 0; i < 9; i++) {
        const double *a = rows + i / 3 * 4, *b = rows + i % 3 * 4;
        worst = fmax(worst, fabs(a[0] * b[0] + a[1] * b[1] + a[2] * b[2] - (a == b)));
    }
    return worst < 0.01;
}

static void read_pose(struct reader *r, void *pose) {
    ds_load_contents(r);
    ds_unpack_gzip(r);
    ds_enter_array(r, "transform transformation pose t");
    struct numbers numbers = ds_is_npy(r->bytes) ? read_array(r) : read_text(r);
    r->line = numbers.bad_line;
    if (numbers.bad_word.at)
        ds_damaged(r, "'%.*s' is not a number", SHOW(numbers.bad_word));
    if (numbers.count == QUATERNION_POSE || (numbers.count == 8 && numbers.in_first_line == 8))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this looks like a shift and a quaternion, whose order the file does not state; "
                  "write the pose as a 4 x 4 matrix");
    if (numbers.count == SHORT_POSE && numbers.in_first_line % 4 <= 1 &&
        has_rotation(numbers.values))
        memcpy(numbers.values + SHORT_POSE, (double[]){0, 0, 0, 1}, 4 * sizeof(double));
    else if (numbers.count != POSE_NUMBERS)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "a pose is 16 numbers, row by row, or its first three rows, but there are %zu",
                  numbers.count);
    memcpy(pose, numbers.values, POSE_NUMBERS * sizeof(double));
}

dses_status dses_pose_read(const char *path, double pose[16], char *message, size_t message_size) {
    struct reader r = {.name = path};
    if (!path || !pose)
        fail(&r.failure, DSES_ERROR_ARGUMENT, "%s is NULL", path ? "pose" : "path");
    else
        ds_reader_run(&r, read_pose, pose);
    ds_reader_free(&r);
    return ds_tell(&r.failure, message, message_size);
}
