// Writes a file beside its place and then renames it, so that it appears whole or not at all.
#ifndef DSES_IO_STAGED_H
#define DSES_IO_STAGED_H

#include "support/failure.h"

// `write` returns false on failure, with errno set. Returns false after recording the cause.
bool ds_write_staged(const char *path, bool (*write)(FILE *, const void *), const void *argument,
                     struct failure *failure);

#endif
