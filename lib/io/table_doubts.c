// A table does not say what its numbers mean. These are the signs that they were taken wrongly.
#include "io/table.h"

enum { MIN_INDEXED_ROWS = 3 };

static bool could_be_thousands(struct span field, double value) {
    return fabs(value) >= 1 && fabs(value) < 1000 && field.end - span_find(field, ',') == 4;
}

void ds_note_coordinate(struct reader *r, struct table *t, struct span field, double value) {
    struct signs *signs = &t->signs;
    bool comma = span_find(field, ',');
    if (!signs->point_line && span_find(field, '.'))
        signs->point_line = r->line;
    signs->comma_line = comma && !signs->comma_line ? r->line : signs->comma_line;
    signs->comma_is_decimal |= comma ? !could_be_thousands(field, value) : fabs(value) >= 1000;
    signs->bare_hundreds |= !comma && fabs(value) >= 100;
    if (signs->point_line && signs->comma_line)
        ds_damaged(r,
                   "line %zu has a decimal point and line %zu a comma in a number; use one, and no "
                   "thousands marks",
                   signs->point_line, signs->comma_line);
}

void ds_note_row(struct table *t) {
    double value;
    for (size_t i = 0; !t->heading.line.at && i < MIN(t->row.filled, WATCHED_COLUMNS); i++)
        if (!t->signs.fractional[i] && ds_parse_number(t->row.fields[i], &value))
            t->signs.fractional[i] = value > floor(value);
}

// Whoever writes three decimals always writes them, and whoever writes thousands leaves 900 bare.
static void doubt_commas(struct reader *r, const struct table *t) {
    if (!t->signs.comma_line || t->signs.comma_is_decimal)
        return;
    if (t->signs.bare_hundreds)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the commas, as in line %zu, look like thousands marks; save it without them",
                  t->signs.comma_line);
    if (t->delimiter == ',')
        ds_note(r, "the commas in numbers were read as decimal marks, not as thousands marks");
}

static void doubt_first_column(struct reader *r, const struct table *t) {
    static const char ADVICE[] = "add a heading row such as 'id x y z'";
    const double *points = r->points.items, epoch = 1e9; // 2001, in seconds since 1970
    const bool *fractional = t->signs.fractional;
    bool counts = true, rises = true;
    for (size_t i = 1; i < r->points.count; i++) {
        counts &= points[3 * i] == points[3 * i - 3] + 1;
        rises &= points[3 * i] > points[3 * i - 3];
    }
    bool whole = !fractional[0], measures = fractional[1] || fractional[2] || fractional[3];
    if (whole && counts && measures && r->points.count > MIN_INDEXED_ROWS)
        ds_refuse(r, DSES_ERROR_FORMAT, "the first column counts the rows, so it may not be x; %s",
                  ADVICE);
    if (whole && !fractional[1] && fractional[3] && fractional[4])
        ds_note(r, "the first two columns look like a row and a column, but were read as x and y; "
                   "add a heading row such as 'row col x y z'");
    if (whole &&
        (counts || (rises && measures) || (fractional[1] && fractional[2] && fractional[3])))
        ds_note(r, "the first column looks like row numbers, but was read as x; %s", ADVICE);
    if (rises && points[0] > epoch)
        ds_note(r, "the first column looks like times, but was read as x; %s", ADVICE);
}

static void doubt_shape(struct reader *r, const struct table *t) {
    size_t rows = r->points.count, columns = t->least_fields;
    if (columns > MAX_POINT_COLUMNS && rows < 4 * columns)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "%zu rows of %zu unnamed columns look like a depth image, not like points; give "
                  "its camera, "
                  "or if it is a height map, its pitch",
                  rows, columns);
    if (columns > MAX_POINT_COLUMNS / 2)
        ds_note(r, "the first three of %zu unnamed columns were read; is this a depth image?",
                columns);
    if (rows == 3 && columns > 4 && columns != 6 && !r->colors.count)
        ds_note(r, "the table is 3 x %zu, and was read as three points", columns);
}

void ds_doubt_table(struct reader *r, const struct table *t) {
    for (int axis = 0; axis < 3 && r->points.count; axis++)
        if (!t->signs.measured[axis])
            ds_refuse(r, DSES_ERROR_FORMAT, "column %zu is read as %c, but is empty in every row",
                      t->heading.columns[axis] + 1, "xyz"[axis]);
    doubt_commas(r, t);
    if (t->heading.line.at)
        return;
    doubt_shape(r, t);
    if (!t->row_names && t->least_fields > 3 && r->points.count >= MIN_INDEXED_ROWS)
        doubt_first_column(r, t);
}
