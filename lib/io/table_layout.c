// Finds where a table's points begin, and which columns hold what.
#include "io/table.h"

enum { MAX_TITLE_LINES = 200, LOOKAHEAD_ROWS = 1000 };

static size_t count_numbers(const struct row *row, bool *starts_with_one) {
    size_t numbers = 0;
    for (size_t i = 0; i < MIN(row->count, MAX_FIELDS); i++) {
        double value;
        struct span field = row->fields[i];
        numbers +=
            ds_parse_number(field, &value) || ds_word_is(field, "na") || ds_is_error_cell(field);
        *starts_with_one = i == 0 ? numbers : *starts_with_one;
    }
    return numbers;
}

// The first row may end in missing values. Later ones show how many fields there are.
static size_t widest_row(struct reader *r, struct table *t) {
    struct text_place place = text_place(r);
    size_t widest = t->row.filled, count = t->row.count;
    struct span line;
    for (size_t i = 0; widest < count && i < LOOKAHEAD_ROWS && next_row(r, &line); i++) {
        split(t, line, t->delimiter);
        widest = t->row.count == count ? MAX(widest, t->row.filled) : widest;
    }
    return_to(r, place);
    return widest;
}

static bool holds_byte(struct span field) {
    double value;
    return ds_parse_number(field, &value) && is_byte(value);
}

static void number_columns(struct reader *r, struct table *t, size_t fields) {
    size_t first = t->row_names, own = fields - first;
    if (t->title_fields == fields && own > 3 && !t->row_names)
        ds_warn(r, "the heading does not name x, y and z; the first three columns were read");
    // PTS puts an intensity before the colour.
    bool pts = own == 7 &&
               (t->count_line || ds_name_ends(r, ".pts") || !holds_byte(t->row.fields[first + 3]));
    for (size_t i = 0; i < 3; i++) {
        t->heading.columns[X + i] = i < own ? first + i : NO_COLUMN;
        t->heading.columns[RED + i] = own >= 6 ? first + 3 + pts + i : NO_COLUMN;
    }
}

static void fit_heading(struct reader *r, struct table *t, struct span line) {
    struct heading *heading = &t->heading;
    size_t filled = t->row.filled;
    if (t->row.count >= heading->fields && (filled <= heading->fields || heading->open_ended))
        return;
    if (ds_fit_heading(r, heading, line, &t->row))
        return;
    if (!is_comment(heading->line) && heading->axes == 3 && !heading->guessed)
        ds_damaged(r, "the row has %zu fields, but the heading has %zu%s", filled, heading->fields,
                   t->delimiter == ',' ? "; are there decimal commas between the commas?" : "");
    *heading = (struct heading){0}; // it was prose that happened to mention the axes
}

void ds_start_points(struct reader *r, struct table *t, struct span line) {
    struct heading *heading = &t->heading;
    t->delimiter = ds_row_delimiter(line);
    split(t, line, t->delimiter);
    if (heading->line.at)
        fit_heading(r, t, line);
    split(t, line, t->delimiter);
    t->row_names &= !heading->line.at && t->row.count == t->title_fields && t->row.count > 3;
    t->most_fields = heading->line.at ? heading->fields : widest_row(r, t);
    split(t, line, t->delimiter);
    t->least_fields = heading->line.at ? MIN(t->row.filled, heading->fields) : t->most_fields;
    if (!heading->line.at)
        number_columns(r, t, t->most_fields);
    if (heading->columns[Z] == NO_COLUMN)
        ds_warn(r, "there is no z column; the points were read with z = 0");
    if (heading->guessed && heading->columns[X] > 0)
        ds_warn(r, "the heading does not name x, y and z; columns %zu to %zu were read as them",
                heading->columns[X] + 1, heading->columns[Z] + 1);
    t->most_fields = heading->open_ended ? SIZE_MAX : t->most_fields;
    t->colors_named = heading->line.at || ds_name_ends(r, ".xyzrgb");
}

// Whether every coordinate of the next rows has a decimal mark or an exponent, as pandas writes.
static bool only_floats_follow(struct reader *r, struct table *t, char delimiter) {
    struct text_place place = text_place(r);
    struct span line;
    bool floats = true;
    size_t rows = 0;
    for (; floats && rows < LOOKAHEAD_ROWS && next_row(r, &line); rows++) {
        ds_row_split(line, delimiter, &t->row);
        for (size_t i = 0; floats && i < MIN(t->row.count, 3); i++) {
            struct span field = t->row.fields[i];
            while (field.at < field.end && (is_digit(*field.at) || *field.at == '-'))
                field.at++;
            floats = span_size(field) || !span_size(t->row.fields[i]);
        }
    }
    return_to(r, place);
    return floats && rows > 0;
}

// pandas heads an array's columns 0, 1, 2, which could also be a point.
static bool is_numbered_heading(struct reader *r, struct table *t, struct span line) {
    char delimiter = ds_row_delimiter(line), expected[24];
    ds_row_split(line, delimiter, &t->row);
    size_t first = !span_size(t->row.fields[0]), count = MIN(t->row.filled, MAX_FIELDS);
    bool numbered = count >= first + 3;
    for (size_t i = first; numbered && i < count; i++) {
        snprintf(expected, sizeof expected, "%zu", i - first);
        numbered = ds_word_is(t->row.fields[i], expected);
    }
    if (!numbered || first)
        return numbered;
    bool floats = only_floats_follow(r, t, delimiter);
    ds_row_split(line, delimiter, &t->row);
    if (floats == (delimiter == ' ')) // pandas seldom writes blanks, and people seldom type commas
        ds_warn(r, "this row could be a point or pandas's heading, and was read as %s",
                floats ? "the heading" : "a point");
    return floats;
}

// In "X 1.5 Y 2.25 Z 3.5", as CATIA writes, every row is its own heading.
static bool is_labelled_row(struct heading *heading, const struct row *row) {
    double value;
    for (int axis = 0; axis < 3; axis++) {
        size_t next = heading->columns[axis] + 1;
        if (heading->axes < 3 || next >= MIN(row->count, MAX_FIELDS) ||
            !ds_parse_number(row->fields[next], &value))
            return false;
    }
    for (int role = 0; role < ROLES; role++)
        heading->columns[role] += heading->columns[role] != NO_COLUMN;
    return true;
}

// A row with mostly numbers is data, however damaged: skipping it as a title would hide that.
static bool is_data(const struct table *t, struct span line, size_t numbers,
                    bool starts_with_number) {
    size_t fields = MIN(t->row.filled, MAX_FIELDS);
    if (!t->heading.line.at)
        return numbers >= 2 &&
               (starts_with_number ? 2 * numbers >= fields
                                   : numbers + 1 >= fields && ds_row_delimiter(line) != ' ');
    bool as_wide = t->row.count == t->heading.fields && !is_comment(t->heading.line);
    return numbers >= 3 || (numbers == 2 && fields <= 4) ||
           (numbers && (as_wide || t->heading.axes == 2));
}

bool ds_read_preamble(struct reader *r, struct table *t, struct span line) {
    struct heading heading = ds_read_heading(r, line, &t->row);
    bool labelled = !is_comment(line) && is_labelled_row(&heading, &t->row);
    if (heading.line.at) {
        t->heading = heading;
        t->heading.line.end = labelled ? line.at : line.end; // so that no row repeats it
        return labelled;
    }
    if (is_comment(line))
        return false;
    bool starts_with_number = false,
         numbered = !t->heading.line.at && is_numbered_heading(r, t, line);
    size_t numbers = numbered ? 0 : count_numbers(&t->row, &starts_with_number);
    if (is_data(t, line, numbers, starts_with_number))
        return true;
    if (heading.axes == 2 && numbers == 0 && ds_row_delimiter(line) != ' ')
        ds_damaged(r, "the heading names only two of the columns x, y and z");
    if (++t->titles > MAX_TITLE_LINES)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "no row of numbers in the first %d lines; this is not a format that dses reads",
                  MAX_TITLE_LINES);
    t->row_names = !span_size(t->row.fields[0]);
    t->title_fields = numbers || (numbered && !t->row_names) ? 0 : t->row.filled;
    return false;
}
