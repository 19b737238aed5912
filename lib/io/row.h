// Takes the rows of a table, and splits them into fields.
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

// Like ds_text_line(), but keeps blanks at both ends, since a tab there is an empty field. A quoted
// field may run over several lines. Brackets around all the numbers are left out.
bool ds_take_row(struct reader *r, struct span *line);

struct splitter {
    struct span rest; // NULL once it is used up
    char delimiter;
    bool begun;
};

bool ds_take_field(struct splitter *splitter, struct span *field);
void ds_row_split(struct span line, char delimiter, struct row *row);

// Whether the text starts as a spreadsheet writes a failed cell: #N/A, #DIV/0! and the like.
bool ds_is_error_cell(struct span text);

#endif
