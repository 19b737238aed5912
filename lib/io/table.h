// A table as it is being read. table_layout.c finds its columns, table.c takes its rows, and
// table_doubts.c watches for misreadings.
#ifndef DSES_IO_TABLE_H
#define DSES_IO_TABLE_H

#include "io/heading.h"
#include "io/text.h"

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

// Takes a line that comes before any point. Returns whether it is the first row of points.
bool ds_read_preamble(struct reader *r, struct table *t, struct span line);

// Settles the columns on that row, and leaves it split.
void ds_start_points(struct reader *r, struct table *t, struct span line);

// Sees the text of each coordinate, and then each whole row.
void ds_note_coordinate(struct reader *r, struct table *t, struct span field, double value);
void ds_note_row(struct table *t);

// Refuses, or warns of, a table that was probably not meant as it was read.
void ds_doubt_table(struct reader *r, const struct table *t);

// As pandas, R and databases write a value that is not there.
static inline bool is_missing_cell(struct span field) {
    return !span_size(field) || ds_word_in(field, "na n/a <na> null none missing \\n");
}

static inline bool is_byte(double value) {
    return value >= 0 && value <= 255 && value == floor(value);
}

// Tabs keep empty fields apart only under a heading; elsewhere they may just line numbers up.
static inline char splitting(const struct table *t, char delimiter) {
    return (char)(delimiter == '\t' && !t->heading.line.at && !t->row_names ? ' ' : delimiter);
}

static inline void split(struct table *t, struct span line, char delimiter) {
    ds_row_split(line, splitting(t, delimiter), &t->row);
}

// Takes the next row that holds anything, for looking ahead.
static inline bool next_row(struct reader *r, struct span *line) {
    while (ds_take_row(r, line))
        if (span_size(trimmed(*line)) && !is_comment(trimmed(*line)))
            return true;
    return false;
}

#endif
