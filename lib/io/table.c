// Tables of numbers (XYZ, PTS, TXT, CSV), as programs and people save them.
#include "io/table.h"

static double read_cell(struct reader *r, struct table *t, struct span field, size_t column) {
    double value;
    if (ds_parse_number(field, &value))
        ds_note_coordinate(r, t, field, value);
    else if (is_missing_cell(field))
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
                  (t->colors_named || isnan(color[i]) || is_byte(color[i]));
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
            if (!ds_read_preamble(r, &t, line))
                continue;
            ds_start_points(r, &t, line);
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
