#include "support/saved_file.h"

#include "support/checksum.h"
#include "support/color_image.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "saved models are little-endian");

enum { FORMAT_VERSION = 1, MODEL_VERSION = 1 }; // of the container, and of the model's sections

struct file_header {
    char magic[SAVED_MAGIC_SIZE];
    uint32_t version, reserved[3];
    uint64_t size; // of the whole file, which ends in the checksum of all before
};

struct section_header {
    char tag[4];
    uint32_t version;
    uint64_t size; // of what follows, without the zeros that pad it
};

struct model_header {
    int32_t scalar, unit;
    uint64_t points, triangles, textures;
};

struct texture_header {
    uint32_t width, height;
};

static bool damaged(struct failure *failure, const char *cause) {
    return fail(failure, DSES_ERROR_FORMAT, "the saved model is damaged: %s; prepare it again",
                cause);
}

static size_t padded(size_t size) {
    return divide_up(size, SAVED_ALIGNMENT) * SAVED_ALIGNMENT;
}

// Moves `at` past a section. Returns false if there is no whole one.
static bool take_section(const uint8_t **at, const uint8_t *end, struct section_header *header) {
    if ((size_t)(end - *at) < sizeof *header)
        return false;
    memcpy(header, *at, sizeof *header);
    size_t room = (size_t)(end - *at) - sizeof *header;
    if (header->size > room || padded(header->size) > room)
        return false;
    *at += sizeof *header + padded(header->size);
    return true;
}

struct section ds_saved_section(const struct saved_file *file, const char *tag, uint32_t version) {
    struct section_header header;
    for (const uint8_t *at = file->sections; take_section(&at, file->end, &header);)
        if (memcmp(header.tag, tag, sizeof header.tag) == 0 && header.version == version)
            return (struct section){at - padded(header.size), header.size};
    return (struct section){NULL, 0};
}

static bool check_container(const uint8_t *bytes, size_t size, struct failure *failure) {
    struct file_header header;
    uint64_t checksum;
    if (!is_saved_model(bytes, size))
        return fail(failure, DSES_ERROR_FORMAT, "this is not a saved model");
    if (size < sizeof header + sizeof checksum)
        return damaged(failure, "it is cut short");
    memcpy(&header, bytes, sizeof header);
    memcpy(&checksum, bytes + size - sizeof checksum, sizeof checksum);
    if (header.size != size)
        return damaged(failure,
                       header.size > size ? "it is cut short" : "it is longer than it says");
    if (checksum != ds_checksum(bytes, size - sizeof checksum))
        return damaged(failure, "its checksum does not match");
    return header.version == FORMAT_VERSION ||
           fail(failure, DSES_ERROR_FORMAT,
                "the saved model has version %u, and this release reads version %d; update dses",
                header.version, FORMAT_VERSION);
}

// Returns NULL unless it has exactly this size.
static const void *array_of(const struct saved_file *file, const char *tag, size_t size) {
    struct section section = ds_saved_section(file, tag, MODEL_VERSION);
    return section.size == size ? section.bytes : NULL;
}

// `images` may be NULL. Returns whether the section holds exactly the textures.
static bool walk_textures(const struct saved_file *file, dses_image *images) {
    struct section rest = ds_saved_section(file, "TXTR", MODEL_VERSION);
    for (size_t i = 0; i < file->cloud.texture_count; i++) {
        struct texture_header header;
        if (rest.size < sizeof header)
            return false;
        memcpy(&header, rest.bytes, sizeof header);
        size_t size = sizeof header + 3 * (size_t)header.width * header.height;
        if (!header.width || !header.height ||
            MAX(header.width, header.height) > DSES_MAX_TEXTURE_SIDE || size > rest.size)
            return false;
        if (images)
            images[i] = packed_image(rest.bytes + sizeof header, header.width, header.height);
        rest = (struct section){rest.bytes + size, rest.size - size};
    }
    return rest.size == 0;
}

void ds_saved_textures(const struct saved_file *file, dses_image *images) {
    walk_textures(file, images);
}

static bool find_model(struct saved_file *file) {
    struct model_header h;
    const void *header = array_of(file, "HEAD", sizeof h);
    if (!header)
        return false;
    memcpy(&h, header, sizeof h);
    if (MAX(h.points, h.triangles) > MAX_ELEMENTS || h.textures > MAX_TEXTURES ||
        (h.scalar != DSES_FLOAT32 && h.scalar != DSES_FLOAT64) || h.unit < DSES_UNIT_NONE ||
        h.unit > DSES_UNIT_FOOT)
        return false;
    dses_cloud *c = &file->cloud, bare;
    *c = (dses_cloud){.size = sizeof *c, .count = h.points, .scalar = h.scalar, .color_stride = 3};
    c->stride = point_size(h.scalar);
    c->points = array_of(file, "PNTS", h.points * c->stride);
    c->colors = array_of(file, "RGBS", h.points * 3);
    c->triangle_count = h.triangles;
    c->triangles = array_of(file, "TRIS", h.triangles * 3 * sizeof(uint32_t));
    file->unit = h.unit;
    if (!ds_import_cloud(c, "", &bare, &(struct failure){0}) ||
        (!c->colors && ds_saved_section(file, "RGBS", MODEL_VERSION).bytes))
        return false;
    c->texture_count = h.textures;
    c->uvs = array_of(file, "UVCO", h.triangles * 6 * sizeof(float));
    c->texture_indices = array_of(file, "TXID", h.triangles * sizeof(uint32_t));
    return walk_textures(file, NULL) &&
           (!h.textures || (h.triangles && c->uvs && c->texture_indices));
}

bool ds_saved_open(const void *bytes, size_t size, struct saved_file *file,
                   struct failure *failure) {
    if (!check_container(bytes, size, failure))
        return false;
    const uint8_t *at = file->sections = (const uint8_t *)bytes + sizeof(struct file_header);
    file->end = (const uint8_t *)bytes + size - sizeof(uint64_t);
    for (struct section_header header; take_section(&at, file->end, &header);) {
    }
    if (at != file->end)
        return damaged(failure, "a section runs past its end");
    return find_model(file) || damaged(failure, "it holds no whole model");
}

void ds_saved_put(struct saved_writer *w, const void *bytes, size_t size) {
    if (w->bytes && size)
        memcpy(w->bytes + w->size, bytes, size);
    w->size += size;
}

static void end_section(struct saved_writer *w) {
    static const uint8_t ZEROS[SAVED_ALIGNMENT] = {0};
    uint64_t size = w->size - w->section - sizeof(struct section_header);
    if (w->bytes && w->section)
        memcpy(w->bytes + w->section + offsetof(struct section_header, size), &size, sizeof size);
    ds_saved_put(w, ZEROS, padded(w->size) - w->size);
}

void ds_saved_next(struct saved_writer *w, const char *tag, uint32_t version) {
    struct section_header header = {{tag[0], tag[1], tag[2], tag[3]}, version, 0};
    end_section(w);
    w->section = w->size;
    ds_saved_put(w, &header, sizeof header);
}

static void put_array(struct saved_writer *w, const char *tag, const void *bytes, size_t size) {
    if (!bytes || !size)
        return;
    ds_saved_next(w, tag, MODEL_VERSION);
    ds_saved_put(w, bytes, size);
}

void ds_saved_begin(struct saved_writer *w, const dses_cloud *cloud, int32_t unit) {
    struct file_header header = {.version = FORMAT_VERSION};
    struct model_header model = {cloud->scalar, unit, cloud->count, cloud->triangle_count,
                                 cloud->texture_count};
    memcpy(header.magic, SAVED_MAGIC, sizeof header.magic);
    ds_saved_put(w, &header, sizeof header);
    put_array(w, "HEAD", &model, sizeof model);
    put_array(w, "PNTS", cloud->points, cloud->count * cloud->stride);
    put_array(w, "RGBS", cloud->colors, cloud->count * 3);
    put_array(w, "TRIS", cloud->triangles, cloud->triangle_count * 3 * sizeof(uint32_t));
    if (!cloud->texture_count)
        return;
    put_array(w, "UVCO", cloud->uvs, cloud->triangle_count * 6 * sizeof(float));
    put_array(w, "TXID", cloud->texture_indices, cloud->triangle_count * sizeof(uint32_t));
    ds_saved_next(w, "TXTR", MODEL_VERSION);
    for (size_t i = 0; i < cloud->texture_count; i++) {
        const dses_image *image = cloud->textures[i];
        struct texture_header sides = {(uint32_t)image->width, (uint32_t)image->height};
        ds_saved_put(w, &sides, sizeof sides);
        ds_saved_put(w, image->pixels, 3 * image->width * image->height);
    }
}

void ds_saved_finish(struct saved_writer *w) {
    end_section(w);
    uint64_t size = w->size + sizeof(uint64_t), checksum = 0;
    if (w->bytes) {
        memcpy(w->bytes + offsetof(struct file_header, size), &size, sizeof size);
        checksum = ds_checksum(w->bytes, w->size);
    }
    ds_saved_put(w, &checksum, sizeof checksum);
}
