// Leica's PTX: scans one after another, each a grid of points in the scanner's own coordinates,
// under a header that places it.
#include "io/text.h"

enum { SHORTEST_POINT = sizeof "0 0 0" };

// The header's lines: the grid's columns and rows; the scanner's place and its three axes; and a
// matrix that takes rows, so that its last one is the shift.
static const size_t HEADER_NUMBERS[] = {1, 1, 3, 3, 3, 3, 4, 4, 4, 4};
enum { PLACE = 2, MATRIX = 6, HEADER_LINES = COUNT_OF(HEADER_NUMBERS) };

bool ds_is_ptx(struct reader *r) {
    bool fits = true;
    for (size_t i = 0; i < HEADER_LINES && fits; i++) {
        struct span line;
        double value;
        size_t count = 0;
        for (fits = ds_text_record(r, &line); fits && span_size(line); count++)
            fits = ds_parse_number(take_word(&line), &value);
        fits &= count == HEADER_NUMBERS[i];
    }
    start_again(r);
    return fits;
}

// Returns the number of points. `line` is the header's first.
static uint64_t read_header(struct reader *r, struct span line, double header[HEADER_LINES][4]) {
    for (size_t i = 0; i < HEADER_LINES; i++) {
        line = i ? ds_text_declared(r, i, HEADER_LINES, "lines of a PTX header") : line;
        size_t count = ds_text_numbers(r, line, header[i], 4);
        if (count != HEADER_NUMBERS[i])
            ds_damaged(r, "this line of a PTX header must have %zu numbers, not %zu",
                       HEADER_NUMBERS[i], count);
        for (size_t k = 0; k < count; k++)
            if (!isfinite(header[i][k]))
                ds_damaged(r, "a PTX header's numbers must be finite");
        if (i < PLACE && !(header[i][0] >= 0 && header[i][0] <= INT32_MAX &&
                           header[i][0] == floor(header[i][0])))
            ds_damaged(r, "a PTX scan cannot have %g columns or rows", header[i][0]);
        if (i >= MATRIX && fabs(header[i][3] - (i + 1 == HEADER_LINES)) > 1e-6)
            ds_damaged(r, "the last column of a PTX matrix must be 0 0 0 1; is it transposed?");
    }
    return (uint64_t)header[0][0] * (uint64_t)header[1][0];
}

// x, y, z, an intensity, and perhaps a colour. A ray with no return is at the origin.
static void read_point(struct reader *r, struct span line, const double (*matrix)[4]) {
    double own[7], placed[3];
    size_t count = ds_text_numbers(r, line, own, COUNT_OF(own));
    if (count < 3)
        ds_damaged(r, "a point has only %zu of its three coordinates", count);
    bool missing = own[0] == 0 && own[1] == 0 && own[2] == 0;
    for (int axis = 0; axis < 3; axis++)
        placed[axis] = missing ? NAN
                               : own[0] * matrix[0][axis] + own[1] * matrix[1][axis] +
                                     own[2] * matrix[2][axis] + matrix[3][axis];
    add_point(r, placed);
    if (count >= COUNT_OF(own) || (missing && r->colors.count + 1 == r->points.count))
        add_color(r, missing ? (double[3]){0} : own + 4);
}

void ds_read_ptx(struct reader *r) {
    struct span line;
    ds_text_simplify(r);
    r->integer_colors = true;
    while (ds_text_record(r, &line)) {
        double header[HEADER_LINES][4];
        uint64_t count = read_header(r, line, header);
        ds_expect_records(r, count, SHORTEST_POINT, "points");
        for (uint64_t i = 0; i < count; i++)
            read_point(r, ds_text_declared(r, i, count, "points"),
                       (const double(*)[4])header + MATRIX);
        // Some writers place the points themselves, and leave the matrix with no shift.
        const double *shift = header[HEADER_LINES - 1];
        bool shifted = shift[0] != 0 || shift[1] != 0 || shift[2] != 0;
        struct sensor_place sensor = {.known = true};
        memcpy(sensor.at, shifted ? shift : header[PLACE], sizeof sensor.at);
        end_scan(r, sensor);
    }
}
