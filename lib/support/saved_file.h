// The file of a saved model: its sections, and those of them that hold the model itself. Both
// libraries read it. docs/formats.md has the layout.
#ifndef DSES_SUPPORT_SAVED_FILE_H
#define DSES_SUPPORT_SAVED_FILE_H

#include "support/described.h"

#define SAVED_MAGIC "\211DSES\r\n\032"
enum {
    SAVED_MAGIC_SIZE = sizeof SAVED_MAGIC - 1,
    SAVED_ALIGNMENT = 16, // of each section in the file
};

static inline bool is_saved_model(const void *bytes, size_t size) {
    return size >= SAVED_MAGIC_SIZE && memcmp(bytes, SAVED_MAGIC, SAVED_MAGIC_SIZE) == 0;
}

// It borrows the file's bytes, which need no alignment.
struct saved_file {
    const uint8_t *sections, *end;
    dses_cloud cloud; // but for its `textures`
    int32_t unit;
};

// Checks the whole file, and finds the model. Returns false after recording what is wrong.
bool ds_saved_open(const void *bytes, size_t size, struct saved_file *file,
                   struct failure *failure);

// Describes its `cloud.texture_count` textures, as packed RGB.
void ds_saved_textures(const struct saved_file *file, dses_image *images);

struct section {
    const uint8_t *bytes; // NULL if the file has none with this tag and version
    size_t size;
};

// A tag is four characters.
struct section ds_saved_section(const struct saved_file *file, const char *tag, uint32_t version);

// With no bytes, it only counts them.
struct saved_writer {
    uint8_t *bytes;
    size_t size, section; // so far; and where the open section starts
};

// Writes the header and the model. Its arrays are packed, and its textures are RGB.
void ds_saved_begin(struct saved_writer *w, const dses_cloud *cloud, int32_t unit);

// Ends the section before it.
void ds_saved_next(struct saved_writer *w, const char *tag, uint32_t version);
void ds_saved_put(struct saved_writer *w, const void *bytes, size_t size);
void ds_saved_finish(struct saved_writer *w);

#endif
