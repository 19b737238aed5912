#include "io/materials.h"

#include <dirent.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

#include <dses/io.h>

#include "io/picture.h"
#include "io/plugins/protocol.h"

static const struct mapping UNMAPPED = {{NO_INDEX, NO_INDEX, NO_INDEX}, NO_INDEX};

struct material *ds_material(struct reader *r, uint64_t key) {
    struct material *all = r->materials.items;
    for (size_t i = 0; i < r->materials.count; i++)
        if (all[i].key == key)
            return &all[i];
    if (r->materials.count == MAX_MATERIALS) {
        ds_note(r, "it has more than %d materials, and the rest were left out", MAX_MATERIALS);
        return NULL;
    }
    struct material *added = push(r, &r->materials, sizeof *added);
    *added = (struct material){.key = key, .scale = {1, 1}, .texture = NO_INDEX};
    return added;
}

void ds_name_texture(struct reader *r, struct material *material, struct span name) {
    ds_reserve(r, &r->names, span_size(name) + 1, 1);
    material->name_at = r->names.count;
    material->name_size = span_size(name);
    memcpy((char *)r->names.items + r->names.count, name.at, span_size(name));
    r->names.count += span_size(name);
}

uint32_t ds_add_uv(struct reader *r, double u, double v) {
    const double largest = 1e30; // a float holds it
    const float uv[2] = {(float)clamp(u, -largest, largest), (float)clamp(v, -largest, largest)};
    memcpy(push(r, &r->uvs, sizeof uv), uv, sizeof uv);
    return (uint32_t)r->uvs.count - 1;
}

void ds_map_triangle(struct reader *r, size_t triangle, struct mapping mapping) {
    while (r->mappings.count <= triangle)
        *(struct mapping *)push(r, &r->mappings, sizeof mapping) = UNMAPPED;
    ((struct mapping *)r->mappings.items)[triangle] = mapping;
}

static bool is_regular(const char *path) {
    struct stat info;
    return stat(path, &info) == 0 && S_ISREG(info.st_mode);
}

// `path` holds a folder, in its first `length` bytes.
static bool find_in_any_case(char path[PATH_MAX], size_t length, const char *name) {
    snprintf(path + length, PATH_MAX - length, ".");
    DIR *folder = opendir(path);
    bool found = false;
    for (const struct dirent *entry; folder && !found && (entry = readdir(folder));)
        found = strcasecmp(entry->d_name, name) == 0 &&
                snprintf(path + length, PATH_MAX - length, "%s", entry->d_name) <
                    (int)(PATH_MAX - length) &&
                is_regular(path);
    if (folder)
        closedir(folder);
    return found;
}

bool ds_find_beside(const char *other, struct span name, char path[PATH_MAX]) {
    const char *slash = strrchr(other, '/');
    size_t folder = slash ? (size_t)(slash - other) + 1 : 0;
    char own[PATH_MAX];
    if (span_size(name) >= 2 && *name.at == '"' && name.end[-1] == '"')
        name = (struct span){name.at + 1, name.end - 1};
    if (folder + span_size(name) + 2 >= PATH_MAX)
        return false;
    snprintf(own, sizeof own, "%.*s", (int)span_size(name), name.at);
    for (char *c = own; (c = strchr(c, '\\'));)
        *c = '/';
    const char *last = strrchr(own, '/') ? strrchr(own, '/') + 1 : own;
    memcpy(path, other, folder);
    memcpy(path + (*own == '/' ? 0 : folder), own, strlen(own) + 1);
    if (is_regular(path))
        return true;
    memcpy(path, other, folder);
    memcpy(path + folder, last, strlen(last) + 1);
    return is_regular(path) || find_in_any_case(path, folder, last);
}

// Returns NULL after a warning.
static dses_image *read_texture(struct reader *r, const struct material *material) {
    struct span name = {(const char *)r->names.items + material->name_at, NULL};
    name.end = name.at + material->name_size;
    char path[PATH_MAX] = "in the file";
    if (!material->embedded.at && !ds_find_beside(r->name, name, path)) {
        int shown = (int)MIN(span_size(name), 160);
        ds_note(r, "its texture %.*s is missing, so those faces lack their print", shown,
                name.end - shown);
        return NULL;
    }
    struct failure failure = {DSES_ERROR_LIMIT, PAST_UNPACKED_LIMIT};
    dses_image *image = r->unpacked_bytes < MAX_UNPACKED_BYTES
                            ? ds_read_picture(path, material->embedded, &failure)
                            : NULL;
    if (image)
        r->unpacked_bytes += image->row_stride * image->height;
    else
        ds_note(r, "a texture was left out: %s", failure.message);
    return image;
}

// Of packed RGB.
static dses_image *copied_texture(struct reader *r, const uint8_t *pixels, size_t width,
                                  size_t height) {
    dses_image *image = ds_new_picture(r, NULL, width, height);
    uint8_t *copy = malloc(3 * width * height);
    if (!copy) {
        free(image);
        ds_refuse(r, DSES_ERROR_MEMORY, "out of memory");
    }
    image->pixels = memcpy(copy, pixels, 3 * width * height);
    return image;
}

static bool has_image(const struct material *material) {
    return material->name_size || material->decoded.pixels;
}

static bool have_same_texture(const struct reader *r, const struct material *a,
                              const struct material *b) {
    const char *names = r->names.items;
    return a->name_size && a->name_size == b->name_size &&
           memcmp(names + a->name_at, names + b->name_at, a->name_size) == 0;
}

// Materials often share an image. A flat colour must not hide those of the vertices.
static void load_material(struct reader *r, struct material *own, dses_cloud *cloud) {
    for (const struct material *other = r->materials.items; other < own; other++)
        if (other->texture != NO_INDEX && have_same_texture(r, own, other))
            own->texture = other->texture;
    if (own->texture != NO_INDEX)
        return;
    const dses_image *decoded = &own->decoded;
    dses_image *image = decoded->pixels
                            ? copied_texture(r, decoded->pixels, decoded->width, decoded->height)
                        : own->name_size                     ? read_texture(r, own)
                        : own->has_color && !r->colors.count ? copied_texture(r, own->color, 1, 1)
                                                             : NULL;
    if (image) {
        own->texture = (uint32_t)cloud->texture_count;
        ((const dses_image **)cloud->textures)[cloud->texture_count++] = image;
    }
}

static bool has_uvs(const struct reader *r, const struct mapping *mapping) {
    return MAX(MAX(mapping->uvs[0], mapping->uvs[1]), mapping->uvs[2]) < r->uvs.count;
}

// NULL if the triangle has none, or has no coordinates for its texture.
static struct material *material_of(const struct reader *r, size_t triangle) {
    const struct mapping *mapping = (const struct mapping *)r->mappings.items + triangle;
    if (mapping->material >= r->materials.count)
        return NULL;
    struct material *material = (struct material *)r->materials.items + mapping->material;
    return !has_image(material) || has_uvs(r, mapping) ? material : NULL;
}

static void describe_corners(const struct reader *r, float *uvs, uint32_t *indices) {
    const struct mapping *mappings = r->mappings.items;
    const float *table = r->uvs.items;
    for (size_t i = 0; i < r->triangles.count; i++) {
        const struct material *material = material_of(r, i);
        indices[i] = material ? material->texture : NO_INDEX;
        for (size_t k = 0; k < 6 && material && has_image(material); k++)
            uvs[6 * i + k] =
                table[2 * (size_t)mappings[i].uvs[k / 2] + k % 2] * material->scale[k % 2] +
                material->offset[k % 2];
    }
}

// One flat colour all over is only the default of the program that wrote the file.
static bool is_plain(const dses_cloud *cloud) {
    const dses_image *first = cloud->textures[0];
    for (size_t i = 0; first && i < cloud->texture_count; i++) {
        const dses_image *image = cloud->textures[i];
        if (image &&
            (image->width * image->height > 1 || memcmp(image->pixels, first->pixels, 3) != 0))
            return false;
    }
    return true;
}

static void *allocated(struct reader *r, size_t count, size_t size) {
    void *items = calloc(count, size);
    if (!items)
        ds_refuse(r, DSES_ERROR_MEMORY, "out of memory");
    return items;
}

void ds_load_textures(struct reader *r, dses_cloud *cloud) {
    size_t count = r->triangles.count;
    if (!count || !r->mappings.count || !r->materials.count)
        return;
    if (r->mappings.count < count)
        ds_map_triangle(r, count - 1, UNMAPPED);
    struct material *materials = r->materials.items;
    bool used[MAX_MATERIALS] = {0};
    for (size_t i = 0; i < count; i++)
        if (material_of(r, i))
            used[material_of(r, i) - materials] = true;
    cloud->textures = allocated(r, r->materials.count, sizeof(const dses_image *));
    for (size_t i = 0; i < r->materials.count; i++)
        if (used[i])
            load_material(r, &materials[i], cloud);
    if (is_plain(cloud)) {
        ds_free_textures(cloud);
        cloud->textures = NULL;
        cloud->texture_count = 0;
        return;
    }
    cloud->uvs = allocated(r, 6 * count, sizeof *cloud->uvs);
    cloud->texture_indices = allocated(r, count, sizeof *cloud->texture_indices);
    describe_corners(r, (float *)cloud->uvs, (uint32_t *)cloud->texture_indices);
}

void ds_free_textures(const dses_cloud *cloud) {
    for (size_t i = 0; i < cloud->texture_count; i++)
        dses_image_destroy((dses_image *)cloud->textures[i]);
    free((void *)cloud->textures);
    free((void *)cloud->uvs);
    free((void *)cloud->texture_indices);
}
