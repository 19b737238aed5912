// Reads a pose from text: bare numbers, a spreadsheet's row, a printed matrix, or JSON.
#include <dses/io.h>

#include "io/text.h"

enum { POSE_NUMBERS = 16 };

struct numbers {
    double values[POSE_NUMBERS];
    size_t count;
    struct span bad_word; // the first that is not a number, once they have begun
    size_t bad_line;
};

static bool is_separator(const char *c, struct span line, bool decimal_commas) {
    bool inside_number =
        decimal_commas && c > line.at && c + 1 < line.end && is_digit(c[-1]) && is_digit(c[1]);
    return is_blank(*c) || (*c == ',' && !inside_number) || (*c && strchr(";|[]()\"'", *c));
}

// Returns the first word that is not a number, or an empty span.
static struct span add_line(struct numbers *numbers, struct span line, bool decimal_commas) {
    for (const char *c = line.at; c < line.end; c++) {
        struct span word = {c, c};
        while (word.end < line.end && !is_separator(word.end, line, decimal_commas))
            word.end++;
        if (starts_with(word, "dtype") || starts_with(word, "//") || starts_with(word, "%"))
            break;
        double value = 0;
        if (span_size(word) && !ds_parse_number(word, &value))
            return word;
        if (span_size(word) && numbers->count++ < POSE_NUMBERS)
            numbers->values[numbers->count - 1] = value;
        c = span_size(word) ? word.end - 1 : c;
    }
    return (struct span){0};
}

static struct numbers read_numbers(struct reader *r, struct span text, size_t first_line,
                                   bool decimal_commas) {
    struct numbers numbers = {0};
    r->rest = text;
    r->line = first_line;
    for (struct span line; ds_text_record(r, &line);) {
        bool begun = numbers.count > 0;
        const char *bracket = begun ? NULL : span_find(line, '[');
        line.at = bracket ? bracket : line.at; // past a name, as in "T = array([["
        struct span word = add_line(&numbers, line, decimal_commas);
        if (word.at && !begun && numbers.count < 2) {
            numbers.count = 0; // a title or a heading
        } else if (word.at) {
            numbers.bad_word = word;
            numbers.bad_line = r->line;
            break;
        }
    }
    return numbers;
}

// The array under the first "transform" key, if the text is a JSON object.
static struct span transform_of(struct reader *r, size_t *line) {
    static const char key[] = "\"transform\"";
    struct span text = r->rest, first = {0};
    ds_text_record(r, &first);
    if (!starts_with(first, "{"))
        return text;
    const char *at = memmem(text.at, span_size(text), key, sizeof key - 1);
    const char *open = at ? span_find((struct span){at, text.end}, '[') : NULL, *c = open;
    for (int depth = 0; c && c < text.end && (depth += (*c == '[') - (*c == ']')) > 0;)
        c++;
    if (!open || c == text.end)
        ds_refuse(r, DSES_ERROR_FORMAT, "the JSON has no complete \"transform\" array");
    for (const char *before = text.at; before < open; before++)
        *line += *before == '\n';
    return (struct span){open, c};
}

static void read_pose(struct reader *r, void *pose) {
    ds_text_load(r, "a pose must be text, with 16 numbers");
    size_t line = 0;
    struct span text = transform_of(r, &line);
    struct numbers numbers = read_numbers(r, text, line, true);
    if (numbers.count != POSE_NUMBERS || numbers.bad_word.at) {
        struct numbers plain = read_numbers(r, text, line, false);
        bool plain_is_likelier =
            plain.count == POSE_NUMBERS || numbers.bad_word.at || numbers.count == 0;
        numbers = plain_is_likelier ? plain : numbers;
    }
    r->line = numbers.bad_line;
    if (numbers.bad_word.at)
        ds_damaged(r, "'%.*s' is not a number", SHOW(numbers.bad_word));
    if (numbers.count != POSE_NUMBERS)
        ds_refuse(r, DSES_ERROR_FORMAT, "a pose is 16 numbers, row by row, but there are %zu",
                  numbers.count);
    memcpy(pose, numbers.values, sizeof numbers.values);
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
