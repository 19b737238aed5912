// Tables of numbers (XYZ, PTS, TXT, CSV), as programs and people save them.
#include "io/row.h"
#include "io/text.h"

enum { MAX_TITLE_LINES = 200, MIN_INDEXED_ROWS = 4 };
#define NO_COLUMN SIZE_MAX

struct table {
    struct row row;
    char delimiter; // 0 until the first point
    size_t columns[ROLES];
    struct span heading; // the line that named the columns, if any
    size_t heading_fields, title_fields, titles;
    size_t least_fields, most_fields;
    bool counted; // a line with one number has declared how many points follow
    uint64_t left;
    size_t point_line, comma_line; // where each decimal mark was first seen
};

// A spreadsheet writes a failed cell as #N/A, #DIV/0! and the like.
static bool is_error_cell(struct span line) {
    static const char *const ERRORS[] = {"#N/A",  "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NUM!", "#NAME?",  "#NULL!"};
    bool found = false;
    for (size_t i = 0; starts_with(line, "#") && i < COUNT_OF(ERRORS); i++)
        found |= starts_with(line, ERRORS[i]);
    return found;
}

static bool is_comment(struct span line) {
    return starts_with(line, "#") || starts_with(line, "//") || starts_with(line, "%");
}

// Tabs keep empty fields apart only under a heading; elsewhere they may just line numbers up.
static void split(struct table *t, struct span line, char delimiter) {
    ds_row_split(line, (char)(delimiter == '\t' && !t->heading.at ? ' ' : delimiter), &t->row);
}

static size_t count_numbers(const struct row *row, bool *starts_with_one) {
    size_t numbers = 0;
    for (size_t i = 0; i < MIN(row->count, MAX_FIELDS); i++) {
        double value;
        numbers += ds_parse_number(row->fields[i], &value);
        *starts_with_one = i == 0 ? numbers : *starts_with_one;
    }
    return numbers;
}

// Returns how many of x, y and z the line names. It is the heading if that is all three, or x and y
// and nothing else.
static int try_heading(struct reader *r, struct table *t, struct span line) {
    size_t columns[ROLES + 1], first = 0;
    struct span text = line;
    while (text.at < text.end && strchr("#/%", *text.at))
        text.at++;
    char delimiter = ds_row_delimiter(text);
    ds_row_split(text, delimiter, &t->row);
    memset(columns, 0xff, sizeof columns);
    if (delimiter == ' ' && t->row.count && span_size(t->row.fields[0]) &&
        t->row.fields[0].end[-1] == ':')
        first = 1; // as in "columns: x y z"
    bool repeated = false;
    for (size_t i = first; i < MIN(t->row.count, MAX_FIELDS); i++) {
        enum role role = ds_heading_role(t->row.fields[i]);
        bool exact = ds_role_named(t->row.fields[i]) == role;
        repeated |= role <= Z && exact && columns[role] != NO_COLUMN &&
                    span_size(t->row.fields[columns[role] + first]) == 1;
        columns[role] = columns[role] == NO_COLUMN || exact ? i - first : columns[role];
    }
    int named = (columns[X] != NO_COLUMN) + (columns[Y] != NO_COLUMN) + (columns[Z] != NO_COLUMN);
    if (named == 3 && repeated && !is_comment(line))
        ds_damaged(r, "the heading names a coordinate twice");
    if (named == 3 || (named == 2 && columns[Z] == NO_COLUMN && t->row.filled - first == 2)) {
        memcpy(t->columns, columns, sizeof t->columns);
        t->heading = line;
        t->heading_fields = t->row.filled - first;
    }
    return named;
}

static void start_points(struct reader *r, struct table *t, struct span line) {
    t->delimiter = ds_row_delimiter(line);
    split(t, line, t->delimiter);
    bool mismatch =
        t->heading.at && (t->row.filled > t->heading_fields || t->row.count < t->heading_fields);
    if (mismatch && !is_comment(t->heading) && t->columns[Z] != NO_COLUMN)
        ds_damaged(r, "the row has %zu fields, but the heading has %zu%s", t->row.filled,
                   t->heading_fields,
                   t->delimiter == ',' ? "; are there decimal commas between the commas?" : "");
    if (mismatch) { // the line was prose that happened to mention the axes
        t->heading = (struct span){0};
        split(t, line, t->delimiter);
    }
    t->least_fields = t->row.filled;
    t->most_fields = t->heading.at ? t->heading_fields : t->row.filled;
    if (t->row.filled == 2 && (!t->heading.at || t->columns[Z] == NO_COLUMN))
        ds_warn(r, "there is no z column; the points were read with z = 0");
    if (t->heading.at)
        return;
    if (t->title_fields == t->row.filled && t->row.filled > 3)
        ds_warn(r, "the heading does not name x, y and z; the first three columns were read");
    // PTS puts an intensity before the colour.
    size_t red = t->row.filled == 7 && t->counted ? 4 : t->row.filled >= 6 ? 3 : NO_COLUMN;
    for (size_t i = 0; i < 3; i++) {
        t->columns[X + i] = i < t->row.filled ? i : NO_COLUMN;
        t->columns[RED + i] = red == NO_COLUMN ? red : red + i;
    }
}

static bool has_digit(struct span line) {
    while (line.at < line.end && !is_digit(*line.at))
        line.at++;
    return line.at < line.end;
}

// Returns whether the line is the first row of points.
static bool read_preamble(struct reader *r, struct table *t, struct span line) {
    int named = try_heading(r, t, line);
    if (t->heading.at == line.at || is_comment(line))
        return false;
    bool starts_with_number = false;
    size_t numbers = count_numbers(&t->row, &starts_with_number);
    if (numbers == 3 && t->row.filled == 4 &&
        starts_with(line, ",0,1,2")) { // as pandas writes an array
        static const char meant[] = ",x,y,z";
        try_heading(r, t, (struct span){meant, &meant[sizeof meant - 1]});
        return false;
    }
    if (t->heading.at && t->columns[Z] == NO_COLUMN && has_digit(line))
        return true;
    // A row with mostly numbers is data, however damaged: skipping it as a title would hide that.
    if (numbers >= 2 && (starts_with_number || t->heading.at
                             ? 2 * numbers >= t->row.filled || (numbers >= 3 && t->heading.at)
                             : numbers + 1 >= t->row.filled && ds_row_delimiter(line) != ' '))
        return true;
    if (named == 2 && numbers == 0 && ds_row_delimiter(line) != ' ')
        ds_damaged(r, "the heading names only two of the columns x, y and z");
    if (++t->titles > MAX_TITLE_LINES)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "no row of numbers in the first %d lines; this is not a format that dses reads",
                  MAX_TITLE_LINES);
    t->title_fields = numbers ? 0 : t->row.filled;
    return false;
}

static double read_coordinate(struct reader *r, struct table *t, size_t column) {
    if (column >= t->row.count)
        ds_damaged(r, "the row has only %zu fields, but a point needs x, y and z", t->row.count);
    struct span field = t->row.fields[column];
    double value;
    if (!ds_parse_number(field, &value))
        ds_damaged(r, "column %zu is '%.*s', which is not a number%s", column + 1, SHOW(field),
                   column == 0 && !t->heading.at ? "; a heading row can name the columns x, y and z"
                                                 : "");
    if (!t->point_line && span_find(field, '.'))
        t->point_line = r->line;
    if (!t->comma_line && span_find(field, ','))
        t->comma_line = r->line;
    if (t->point_line && t->comma_line)
        ds_damaged(r,
                   "line %zu has a decimal point and line %zu a comma in a number; use one, and no "
                   "thousands marks",
                   t->point_line, t->comma_line);
    return value;
}

static void read_point(struct reader *r, struct table *t) {
    if (t->row.filled > t->most_fields || t->row.count < t->least_fields)
        ds_damaged(r, "the row has %zu fields, but the first has %zu", t->row.filled,
                   t->least_fields);
    double values[ROLES];
    for (int axis = 0; axis < 3; axis++)
        values[axis] = t->columns[axis] == NO_COLUMN ? 0 : read_coordinate(r, t, t->columns[axis]);
    add_point(r, values);
    // Columns without a heading are colours only if they are all bytes; normals are not.
    bool colored = r->colors.count + 1 == r->points.count;
    for (int role = RED; colored && role <= BLUE; role++)
        colored = t->columns[role] < t->row.count &&
                  ds_parse_number(t->row.fields[t->columns[role]], &values[role]) &&
                  (t->heading.at || (values[role] >= 0 && values[role] <= 255 &&
                                     values[role] == floor(values[role])));
    if (colored)
        add_color(r, values + RED);
}

// PTS starts each block of points with its size.
static bool read_count(struct reader *r, struct table *t) {
    struct span field = t->row.fields[0];
    bool digits = t->row.filled == 1 && (!t->delimiter || (t->counted && t->left == 0));
    for (const char *c = field.at; digits && c < field.end; c++)
        digits = is_digit(*c);
    if (digits) {
        t->left = ds_text_count(r, &field, "the point count");
        t->counted = true;
    }
    return digits;
}

static void check_unnamed_columns(struct reader *r, const struct table *t) {
    const double *points = r->points.items;
    const float *colors = r->colors.items;
    bool numbered = t->least_fields > 3 && r->points.count >= MIN_INDEXED_ROWS, bright = false;
    for (size_t i = 0; numbered && i < r->points.count; i++)
        numbered = points[3 * i] == points[0] + (double)i && (points[0] == 0 || points[0] == 1);
    if (numbered && t->point_line + t->comma_line)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the first column counts the rows, so it may not be x; add a heading row such as "
                  "'id x y z'");
    for (size_t i = 0; !bright && i < 3 * r->colors.count; i++)
        bright = colors[i] > 1;
    r->colors.count = bright ? r->colors.count : 0;
}

static bool repeats_heading(const struct table *t, struct span line) {
    return t->heading.at && span_size(line) == span_size(t->heading) &&
           memcmp(line.at, t->heading.at, span_size(line)) == 0;
}

void ds_read_table(struct reader *r) {
    struct table t = {0};
    ds_text_simplify(r);
    const char *start = r->rest.at;
    for (struct span line; ds_text_line(r, &line); start = r->rest.at) {
        if (is_error_cell(line))
            ds_damaged(r, "the row starts with a spreadsheet's error: '%.*s'", SHOW(line));
        if (t.delimiter && (is_comment(line) || repeats_heading(&t, line)))
            continue;
        bool commented = is_comment(line);
        line.at = commented ? line.at : start; // a leading tab is an empty field
        split(&t, line, (char)(t.delimiter ? t.delimiter : ds_row_delimiter(line)));
        if (!commented && (t.row.filled == 0 || read_count(r, &t)))
            continue;
        if (!t.delimiter) {
            if (!read_preamble(r, &t, line))
                continue;
            start_points(r, &t, line);
        }
        if (t.counted && t.left-- == 0) {
            ds_warn(r, "the file holds more points than it declares; the rest were ignored");
            t.left = 0;
            break;
        }
        read_point(r, &t);
    }
    if (t.left)
        ds_damaged(r, "the file ends %llu short of the points that it declares",
                   (unsigned long long)t.left);
    if (r->points.count == 0 && !t.counted)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "no row of numbers; this is empty, or not a format that dses reads");
    if (!t.heading.at)
        check_unnamed_columns(r, &t);
}
