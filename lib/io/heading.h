// What the heading of a table says about its columns.
#ifndef DSES_IO_HEADING_H
#define DSES_IO_HEADING_H

#include "io/row.h"

#define NO_COLUMN SIZE_MAX

struct heading {
    struct span line; // NULL unless it names the columns
    size_t columns[ROLES], fields;
    int axes;        // how many of x, y and z it names
    bool open_ended; // its last field stands for any number, as COLMAP's "TRACK[]"
    bool guessed;    // from three names that differ only in an x, a y and a z
};

// The line names the columns if it names x, y and z, or x and y and nothing else. Uses `row`.
struct heading ds_read_heading(struct reader *r, struct span line, struct row *row);

// Lines a heading up with the first row, which has other than as many fields. Returns whether that
// could be done. Uses `row` afterwards.
bool ds_fit_heading(struct reader *r, struct heading *heading, struct span first_row,
                    struct row *row);

#endif
