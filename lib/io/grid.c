// A height map as text: a row of values on each line, perhaps with x along the top and y down the
// side.
#include "io/grid.h"

#include "io/table.h"

enum { MAX_TITLE_LINES = 200 };
// In the grid's extent. The rays are then nearly parallel.
static const double VIEWPOINT_HEIGHT = 100;

struct grid {
    char delimiter;
    struct span heading; // of x; or NULL
    bool has_corner;     // the heading has a cell above the column of y
    size_t columns;      // of values
    struct text_place first_row;
};

// What a line holds after its first field.
struct line_summary {
    struct span first;
    size_t count, filled, numbers; // fields; up to the last that is not empty; and finite numbers
    bool is_monotonic;
    bool counts_up; // 0, 1, 2 and so on, as pandas heads any array
};

static struct line_summary summary_of(struct span line, char delimiter) {
    struct splitter splitter = {line, delimiter, false};
    struct line_summary s = {.counts_up = true};
    size_t rises = 0, falls = 0;
    double last = NAN, value;
    ds_take_field(&splitter, &s.first);
    for (struct span field; ds_take_field(&splitter, &field); s.count++) {
        s.filled = span_size(field) ? s.count + 1 : s.filled;
        if (!ds_parse_number(field, &value) || !isfinite(value))
            continue;
        s.counts_up &= value == (double)s.numbers++;
        rises += value > last;
        falls += value < last;
        last = value;
    }
    s.is_monotonic = s.numbers >= 2 && s.numbers == s.filled && MAX(rises, falls) == s.numbers - 1;
    return s;
}

static bool names_both_axes(struct span cell) {
    return (span_find(cell, '\\') || span_find(cell, '/')) &&
           (span_find(cell, 'x') || span_find(cell, 'X')) &&
           (span_find(cell, 'y') || span_find(cell, 'Y'));
}

static bool is_number(struct span field) {
    double value;
    return ds_parse_number(field, &value) && isfinite(value);
}

// Whether a line is the heading of x for the row after it. A table of points can have a heading of
// numbers too, so an unlabelled grid must be wider than any such table.
static bool take_heading(struct span line, struct span next, bool is_image, struct grid *g) {
    g->delimiter = ds_row_delimiter(next);
    struct line_summary top = summary_of(line, g->delimiter);
    if (!top.is_monotonic)
        return false;
    struct line_summary row = summary_of(next, g->delimiter);
    bool labelled = names_both_axes(top.first),
         is_blank_corner = !is_number(top.first) || ds_word_in(top.first, "0 0.0");
    g->has_corner = row.count != top.count + 1;
    g->columns = top.filled + !g->has_corner;
    g->heading = line;
    return is_number(row.first) && row.count >= g->columns && row.filled <= g->columns &&
           (g->has_corner ? is_blank_corner : is_number(top.first)) &&
           (labelled || (is_image && !is_number(top.first)) ||
            (g->columns > MAX_POINT_COLUMNS && !top.counts_up));
}

static bool take_plain_row(struct span line, struct span next, struct grid *g) {
    g->delimiter = ds_row_delimiter(line);
    struct line_summary own = summary_of(line, g->delimiter), row = summary_of(next, g->delimiter);
    size_t missing = 0;
    struct splitter splitter = {line, g->delimiter, false};
    for (struct span field; ds_take_field(&splitter, &field);)
        missing += is_missing_cell(field) || ds_word_in(field, "nan -nan");
    g->columns = own.count + 1;
    g->heading = (struct span){0};
    return own.count >= 2 && own.count == row.count && !names_both_axes(row.first) &&
           own.numbers + is_number(own.first) + missing == g->columns;
}

// Skips any titles. A grid without axes counts only as an image.
static bool find_grid(struct reader *r, bool is_image, struct grid *g) {
    struct span line, next;
    for (size_t i = 0; i < MAX_TITLE_LINES; i++) {
        struct text_place before = text_place(r);
        if (!next_row(r, &line))
            break;
        struct text_place after = text_place(r);
        if (!next_row(r, &next))
            break;
        return_to(r, g->first_row = after);
        if (take_heading(line, next, is_image, g))
            return true;
        struct line_summary top = summary_of(line, g->delimiter);
        // A title such as "dx/dy 0.1 0.1" has fewer numbers, or another width than the rows.
        bool heads_rows = top.numbers > MAX_POINT_COLUMNS ||
                          (top.numbers > 2 && top.count == summary_of(next, g->delimiter).count);
        if (names_both_axes(top.first) && heads_rows && !top.is_monotonic)
            ds_refuse(r, DSES_ERROR_FORMAT,
                      "the row of x after '%.*s' must be numbers that keep rising or falling",
                      SHOW(top.first));
        if (take_plain_row(line, next, g)) {
            g->first_row = before;
            return is_image;
        }
    }
    return false;
}

// Scanners write a negative number of all nines where they measured nothing.
static bool is_no_data(struct span field) {
    size_t nines = 0;
    bool has_mark = span_find(field, '.') || span_find(field, ',');
    while (has_mark && field.end[-1] == '0')
        field.end--;
    for (const char *c = field.at; c < field.end; c++)
        nines += *c == '9';
    return starts_with(field, "-99") && nines >= 4 && nines + 1 + has_mark == span_size(field);
}

static double take_value(struct reader *r, struct splitter *splitter, size_t column,
                         const struct grid *g) {
    struct span field;
    double value;
    if (!ds_take_field(splitter, &field))
        ds_damaged(r, "the row has only %zu values, but the grid has %zu columns", column,
                   g->columns);
    if (is_missing_cell(field) || is_no_data(field))
        return NAN;
    if (!ds_parse_number(field, &value))
        ds_damaged(r, "'%.*s' is not a number", SHOW(field));
    return value;
}

// Reads the next row's y, if the grid has axes, and its values. Returns false at the end.
static bool take_row(struct reader *r, const struct grid *g, double *y, double *values) {
    struct span line, field;
    do {
        if (!next_row(r, &line))
            return false;
    } while (g->heading.at && !summary_of(line, g->delimiter).filled &&
             !span_size(summary_of(line, g->delimiter).first));
    struct splitter splitter = {line, g->delimiter, false};
    if (g->heading.at && !isfinite(*y = take_value(r, &splitter, 0, g)))
        ds_damaged(r, "the row does not start with its y");
    for (size_t column = 0; column < g->columns; column++)
        values[column] = take_value(r, &splitter, column, g);
    while (ds_take_field(&splitter, &field))
        if (span_size(field))
            ds_damaged(r, "the row has more values than the grid's %zu columns", g->columns);
    return true;
}

static void look_from_above(struct reader *r) {
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    const double *points = r->points.items;
    for (size_t i = 0; i < 3 * r->points.count; i++) {
        low[i % 3] = MIN(points[i], low[i % 3]);
        high[i % 3] = MAX(points[i], high[i % 3]);
    }
    double z = high[2] + VIEWPOINT_HEIGHT * hypot(high[0] - low[0], high[1] - low[1]);
    r->viewpoint =
        (struct sensor_place){isfinite(z), {low[0] / 2 + high[0] / 2, low[1] / 2 + high[1] / 2, z}};
}

bool ds_read_grid(struct reader *r) {
    struct text_place start = text_place(r);
    struct grid g;
    if (!find_grid(r, false, &g)) {
        return_to(r, start);
        return false;
    }
    double *xs = ds_spare(r, 2 * g.columns, sizeof *xs), *heights = xs + g.columns, y = 0;
    struct splitter splitter = {g.heading, g.delimiter, false};
    if (g.has_corner)
        ds_take_field(&splitter, &(struct span){0});
    for (size_t column = 0; column < g.columns; column++)
        xs[column] = take_value(r, &splitter, column, &g);
    for (double last = NAN, step = 0; take_row(r, &g, &y, heights); step = y - last, last = y) {
        if (y == last || (y - last) * step < 0)
            ds_damaged(r, "the first column is read as y, but it does not keep rising or falling");
        for (size_t column = 0; column < g.columns; column++)
            add_point(r, (double[]){xs[column], y, heights[column]});
    }
    look_from_above(r);
    return true;
}

void ds_read_grid_image(struct reader *r, struct image *image) {
    struct grid g;
    struct span line;
    size_t rows = 0;
    if (!find_grid(r, true, &g))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "a depth image must be PNG, TIFF, .npy or a grid of numbers, and this is none");
    if (g.heading.at)
        ds_note(
            r,
            "the x and y along its edges are ignored; without --pitch or --camera they are used");
    for (return_to(r, g.first_row); next_row(r, &line);)
        rows++;
    return_to(r, g.first_row);
    image->scalar = DSES_FLOAT32;
    float *pixels = ds_reserve_image(r, image, g.columns, rows);
    double *values = ds_spare(r, g.columns, sizeof *values), y;
    for (image->height = 0; take_row(r, &g, &y, values); image->height++)
        for (size_t column = 0; column < g.columns; column++)
            *pixels++ = narrowed_pixel(values[column]);
}
