// The sections of a saved model that hold its slowest parts. Their version is that of the release,
// so that any other release builds them again, and still gives the bits that the mesh would.
#ifndef DSES_MATCH_SAVED_PARTS_H
#define DSES_MATCH_SAVED_PARTS_H

#include "match/prepared.h"
#include "support/saved_file.h"

void ds_write_parts(const struct prepared *prepared, struct saved_writer *w);

// Gives them to a new model, as copies unless it borrows them. One that the kernels could not
// safely use is left out.
void ds_read_parts(const struct saved_file *file, bool borrows, struct model *model);

#endif
