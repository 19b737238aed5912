// Splits a row of a table into fields, and tells what a column's heading means.
#ifndef DSES_IO_ROW_H
#define DSES_IO_ROW_H

#include "io/scalar.h"

enum { MAX_FIELDS = 256 };

struct row {
    struct span fields[MAX_FIELDS]; // trimmed and unquoted
    size_t count;                   // may exceed MAX_FIELDS
    size_t filled;                  // up to the last field that is not empty
};

// One of ; | tab , or a space for runs of blanks.
char ds_row_delimiter(struct span line);

void ds_row_split(struct span line, char delimiter, struct row *row);

// Understands "X", "x [m]", "pos_x", "X coordinate", "Points:0", "Easting" and the like.
enum role ds_heading_role(struct span heading);

#endif
