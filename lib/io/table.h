// A table as it is being read: table.c takes its rows, and table_doubts.c watches for misreadings.
#ifndef DSES_IO_TABLE_H
#define DSES_IO_TABLE_H

#include "io/heading.h"

enum { WATCHED_COLUMNS = 5 };

// What the cells have shown so far.
struct signs {
    size_t point_line, comma_line; // where each decimal mark was first seen
    bool comma_is_decimal;         // since some number cannot have it between thousands
    bool bare_hundreds;            // a whole number under 1000, with no mark
    bool fractional[WATCHED_COLUMNS];
    bool measured[3]; // whether x, y and z were ever not missing
};

struct table {
    struct row row;
    struct heading heading; // its columns hold even if it has no line
    char delimiter;         // 0 until the first point
    size_t titles, title_fields;
    bool row_names;    // the last title leaves the first column unnamed, as pandas and R do
    bool colors_named; // by the heading or by the file's name
    size_t least_fields, most_fields;
    size_t count_line; // where one number declared how many points follow; or 0
    uint64_t left;
    struct signs signs;
};

// Sees the text of each coordinate, and then each whole row.
void ds_note_coordinate(struct reader *r, struct table *t, struct span field, double value);
void ds_note_row(struct table *t);

// Refuses, or warns of, a table that was probably not meant as it was read.
void ds_doubt_table(struct reader *r, const struct table *t);

#endif
