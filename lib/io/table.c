// Tables of numbers (XYZ, PTS, TXT, CSV), as programs and people save them.
#include "io/table.h"

#include "io/text.h"

enum { MAX_TITLE_LINES = 200, LOOKAHEAD_ROWS = 1000 };

// As pandas, R and databases write a value that is not there.
static bool is_missing(struct span field) {
    return !span_size(field) || ds_word_in(field, "na n/a <na> null none missing \\n");
}

// Tabs keep empty fields apart only under a heading; elsewhere they may just line numbers up.
static char splitting(const struct table *t, char delimiter) {
    return (char)(delimiter == '\t' && !t->heading.line.at && !t->row_names ? ' ' : delimiter);
}

static void split(struct table *t, struct span line, char delimiter) {
    ds_row_split(line, splitting(t, delimiter), &t->row);
}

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

// Takes the next row that holds anything, for looking ahead.
static bool next_row(struct reader *r, struct span *line) {
    while (ds_take_row(r, line))
        if (span_size(trimmed(*line)) && !is_comment(trimmed(*line)))
            return true;
    return false;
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

static bool is_byte(struct span field) {
    double value;
    return ds_parse_number(field, &value) && value >= 0 && value <= 255 && value == floor(value);
}

static void number_columns(struct reader *r, struct table *t, size_t fields) {
    size_t first = t->row_names, own = fields - first;
    if (t->title_fields == fields && own > 3 && !t->row_names)
        ds_warn(r, "the heading does not name x, y and z; the first three columns were read");
    // PTS puts an intensity before the colour.
    bool pts = own == 7 &&
               (t->count_line || ds_name_ends(r, ".pts") || !is_byte(t->row.fields[first + 3]));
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

static void start_points(struct reader *r, struct table *t, struct span line) {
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
}

// pandas heads an array's columns 0, 1, 2. It writes every float with a point, so unless the next
// row has whole numbers too, this one is no point.
static bool is_numbered_heading(struct reader *r, struct table *t, struct span line) {
    char delimiter = ds_row_delimiter(line), expected[24];
    ds_row_split(line, delimiter, &t->row);
    size_t first = !span_size(t->row.fields[0]), count = MIN(t->row.filled, MAX_FIELDS);
    bool numbered = count >= first + 3;
    for (size_t i = first; numbered && i < count; i++) {
        snprintf(expected, sizeof expected, "%zu", i - first);
        numbered = ds_word_is(t->row.fields[i], expected);
    }
    struct text_place place = text_place(r);
    struct span next;
    bool floats = numbered && !first && next_row(r, &next);
    if (floats)
        ds_row_split(next, delimiter, &t->row);
    for (size_t i = 0; floats && i < 3; i++)
        floats = i < t->row.count &&
                 (!span_size(t->row.fields[i]) || span_find(t->row.fields[i], '.') ||
                  span_find(t->row.fields[i], ',') || span_find(t->row.fields[i], 'e'));
    return_to(r, place);
    ds_row_split(line, delimiter, &t->row);
    if (numbered && !first && !floats && delimiter != ' ')
        ds_warn(r, "this row was read as a point, but may be pandas's heading 0, 1, 2");
    return numbered && (first || floats);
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

// Returns whether the line is the first row of points.
static bool read_preamble(struct reader *r, struct table *t, struct span line) {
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

static double read_cell(struct reader *r, struct table *t, struct span field, size_t column) {
    double value;
    if (ds_parse_number(field, &value))
        ds_note_coordinate(r, t, field, value);
    else if (is_missing(field))
        value = NAN;
    else
        ds_damaged(r, "column %zu is '%.*s', which is not a number%s", column + 1, SHOW(field),
                   column == 0 && !t->heading.line.at
                       ? "; a heading row can name the columns x, y and z"
                       : "");
    return value;
}

// Columns without a heading are colours only if they are all bytes, or the file's name says so;
// normals are not.
static void read_color(struct reader *r, struct table *t) {
    double color[3];
    bool colored = r->colors.count + 1 == r->points.count;
    for (int i = 0; colored && i < 3; i++) {
        size_t column = t->heading.columns[RED + i];
        if (column >= MIN(t->row.count, MAX_FIELDS))
            return;
        color[i] = 0;
        colored = (ds_parse_number(t->row.fields[column], &color[i]) ||
                   !span_size(t->row.fields[column])) &&
                  (t->colors_named || isnan(color[i]) ||
                   (color[i] >= 0 && color[i] <= 255 && color[i] == floor(color[i])));
    }
    if (colored)
        add_color(r, color);
}

static bool is_summary(const struct row *row) {
    for (size_t i = 0; i < MIN(row->count, MAX_FIELDS); i++) {
        struct span field = row->fields[i];
        field.end -= span_size(field) && field.end[-1] == ':';
        if (span_size(field) && is_letter(*field.at) &&
            (ds_word_in(field, "total totals subtotal sum mean average summe gesamt") ||
             ds_word_is(field, "grand total")))
            return true;
    }
    return false;
}

static void read_point(struct reader *r, struct table *t) {
    if (is_summary(&t->row)) {
        ds_warn(r, "this row sums up the others, and was left out");
        return;
    }
    if (t->row.filled > t->most_fields || t->row.count < t->least_fields)
        ds_damaged(r, "the row has %zu fields, but the first has %zu", t->row.filled,
                   t->least_fields);
    double point[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        size_t column = t->heading.columns[axis];
        if (column != NO_COLUMN && column >= t->row.count)
            ds_damaged(r, "the row has only %zu fields, but a point needs x, y and z",
                       t->row.count);
        if (column != NO_COLUMN)
            point[axis] = read_cell(r, t, t->row.fields[column], column);
        t->signs.measured[axis] |= column == NO_COLUMN || span_size(t->row.fields[column]);
    }
    add_point(r, point);
    read_color(r, t);
    ds_note_row(t);
}

// PTS starts each block of points with its size.
static bool read_count(struct reader *r, struct table *t) {
    struct span field = t->row.fields[0];
    bool under_heading =
        t->heading.line.at && t->row.count == t->heading.fields && t->heading.columns[X];
    bool digits =
        t->row.filled == 1 && !under_heading && (!t->delimiter || (t->count_line && t->left == 0));
    for (const char *c = field.at; digits && c < field.end; c++)
        digits = is_digit(*c);
    if (digits) {
        t->left = ds_text_count(r, &field, "the point count");
        t->count_line = r->line;
    }
    return digits;
}

// A long row for each axis, as MATLAB holds points; perhaps with a fourth of ones. Returns false,
// having read nothing, for any other table.
static bool read_transposed(struct reader *r, struct table *t, struct span first) {
    struct text_place place = text_place(r);
    struct span lines[5] = {first};
    size_t rows = 1, fields = t->row.filled;
    double value;
    if (t->heading.line.at || fields <= MAX_USUAL_COLUMNS)
        return false;
    bool named = t->row_names || !ds_parse_number(t->row.fields[0], &value), alike = true;
    for (; alike && rows < COUNT_OF(lines) && next_row(r, &lines[rows]); rows++) {
        split(t, lines[rows], t->delimiter);
        alike = t->row.filled == fields;
    }
    for (size_t i = named; rows == 4 && i < MIN(fields, MAX_FIELDS); i++)
        alike = alike && ds_parse_number(t->row.fields[i], &value) && value == 1;
    if (!alike || rows < 3 || rows > 4) {
        return_to(r, place);
        split(t, first, t->delimiter);
        return false;
    }
    struct splitter axes[3];
    for (size_t axis = 0; axis < 3; axis++)
        axes[axis] = (struct splitter){lines[axis], splitting(t, t->delimiter), false};
    for (size_t i = 0; i < fields; i++) {
        double point[3];
        struct span field;
        for (size_t axis = 0; axis < 3; axis++)
            point[axis] =
                ds_take_field(&axes[axis], &field) && i >= named ? read_cell(r, t, field, i) : 0;
        if (i >= named)
            add_point(r, point);
    }
    ds_note(r, "the table is %zu x %zu; its columns were read as the points", rows,
            r->points.count);
    return true;
}

static bool repeats_heading(const struct table *t, struct span line) {
    struct span heading = t->heading.line;
    return heading.at && span_size(line) == span_size(heading) &&
           memcmp(line.at, heading.at, span_size(line)) == 0;
}

static void finish(struct reader *r, struct table *t) {
    const float *colors = r->colors.items;
    if (t->left)
        ds_damaged(r,
                   "the file ends %llu short of the points that it declares; line %zu was taken as "
                   "their count",
                   (unsigned long long)t->left, t->count_line);
    if (r->points.count == 0 && !t->count_line)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "no row of numbers; this is empty, or not a format that dses reads");
    bool bright = t->colors_named;
    for (size_t i = 0; !bright && i < 3 * r->colors.count; i++)
        bright = colors[i] > 1;
    r->colors.count = bright && r->colors.count == r->points.count ? r->colors.count : 0;
    ds_doubt_table(r, t);
}

void ds_read_table(struct reader *r) {
    struct table t = {0};
    ds_text_simplify(r);
    for (struct span line; ds_take_row(r, &line);) {
        if (ds_is_error_cell(trimmed(line)))
            ds_damaged(r, "the row starts with a spreadsheet's error: '%.*s'", SHOW(line));
        bool commented = is_comment(trimmed(line));
        line = commented ? trimmed(line) : line;
        if (t.delimiter && (commented || repeats_heading(&t, line)))
            continue;
        split(&t, line, (char)(t.delimiter ? t.delimiter : ds_row_delimiter(line)));
        if (!commented && (t.row.filled == 0 || read_count(r, &t)))
            continue;
        if (!t.delimiter) {
            if (!read_preamble(r, &t, line))
                continue;
            start_points(r, &t, line);
            t.colors_named = t.heading.line.at || ds_name_ends(r, ".xyzrgb");
            if (read_transposed(r, &t, line))
                return;
        }
        if (t.count_line && t.left-- == 0) {
            ds_warn(r, "the file holds more points than line %zu declares; the rest were ignored",
                    t.count_line);
            t.left = 0;
            break;
        }
        read_point(r, &t);
    }
    finish(r, &t);
}
