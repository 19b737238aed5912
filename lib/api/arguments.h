// Copies the caller's structs, of whatever release, into this release's, and checks them.
// Each function returns false after recording what is wrong.
#ifndef DSES_API_ARGUMENTS_H
#define DSES_API_ARGUMENTS_H

#include "support/failure.h"

// `from` may be NULL.
bool ds_import_params(const dses_params *from, dses_params *to, struct failure *failure);

// Keeps only the size and the inputs.
bool ds_import_result(const dses_result *from, dses_result *to, struct failure *failure);

#endif
