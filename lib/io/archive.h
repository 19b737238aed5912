// Compressed files: gzip, and the members of a zip archive.
#ifndef DSES_IO_ARCHIVE_H
#define DSES_IO_ARCHIVE_H

#include "io/reader.h"

// If the bytes are gzip, replaces them with what they hold.
void ds_unpack_gzip(struct reader *r);

struct zip_member {
    struct span name;
    uint64_t method, packed_size, size, offset;
    uint32_t checksum;
    bool encrypted;
};

struct zip {
    struct span bytes, directory;
};

bool ds_is_zip(struct span bytes);
struct zip ds_zip_open(struct reader *r);

// Takes the next member off a copy of the directory. Returns false at its end.
bool ds_zip_next(struct reader *r, struct span *directory, struct zip_member *member);

// Ignores letter case, and a leading slash in `name`.
bool ds_zip_find(struct reader *r, const struct zip *zip, struct span name,
                 struct zip_member *member);

// Makes a member the reader's bytes, until the next one is.
void ds_zip_enter(struct reader *r, const struct zip *zip, const struct zip_member *member);

// Counts `bytes` towards the limit on all that a file may expand to, and fails past it.
void ds_count_unpacked(struct reader *r, uint64_t bytes);

#endif
