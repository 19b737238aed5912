// The header of a NumPy array, for the readers of clouds, images and poses.
#ifndef DSES_IO_NPY_H
#define DSES_IO_NPY_H

#include "io/scalar.h"

enum { MAX_DIMENSIONS = 8 };

struct npy {
    struct column columns[ROLES]; // of a plain array, only the first has its type
    size_t item_size, items;
    bool structured, fortran_order, takes_booleans;
    uint64_t shape[MAX_DIMENSIONS]; // without leading ones, past the last two
    size_t dimensions;
    char shape_text[64]; // as in "1 x 3 x 40"
    const char *data;
};

bool ds_is_npy(struct span bytes);

// Reads the header, checks that the items are there, and leaves the reader after them.
struct npy ds_npy_open(struct reader *r, bool takes_booleans);

// Of a plain array, counting with the last index fastest.
double ds_npy_value(const struct npy *npy, size_t index);

// The bytes must be a zip archive.
bool ds_is_npz(struct reader *r);

// If the bytes are an .npz, enters its only array, or the one that has one of `names`.
void ds_enter_array(struct reader *r, const char *names);

#endif
