// Checks a caller's description of a cloud. Both libraries take one.
#ifndef DSES_SUPPORT_DESCRIBED_H
#define DSES_SUPPORT_DESCRIBED_H

#include "support/failure.h"

// Keeps every index in 32 bits, even the slots of a tree whose leaves hold one point each.
#define MAX_ELEMENTS ((size_t)1 << 28)

// Copies `from`, of any release, and fills in strides of 0. `name` is the argument's. Returns false
// after recording what is wrong.
bool ds_import_cloud(const dses_cloud *from, const char *name, dses_cloud *to, struct failure *failure);

#endif
