// The materials of a mesh: each is a texture or a flat colour. A reader lists them, and maps each
// triangle to one. A texture that cannot be read is only a warning, since the shape is still of
// use.
#ifndef DSES_IO_MATERIALS_H
#define DSES_IO_MATERIALS_H

#include <limits.h>

#include "io/reader.h"

#define NO_INDEX UINT32_MAX
enum { MAX_MATERIALS = 4096 };

// The reader's `mappings` has one for each triangle, up to the last that is mapped.
struct mapping {
    uint32_t uvs[3]; // indices into the reader's `uvs`
    uint32_t material;
};

struct material {
    uint64_t key;              // by which the file names it
    size_t name_at, name_size; // of its texture's file, in the reader's `names`; the size may be 0
    struct span embedded;      // the texture itself, if the file holds it
    dses_image decoded;        // or its packed pixels, as a saved model has them
    float scale[2], offset[2]; // of its coordinates
    bool is_defined;           // an OBJ file may use a material that its library lacks
    bool has_color;
    uint8_t color[3];
    uint32_t texture; // its index among those that are loaded
};

// Finds the material with this key, or adds it. Returns NULL once there are too many.
struct material *ds_material(struct reader *r, uint64_t key);

void ds_name_texture(struct reader *r, struct material *material, struct span name);

// Returns its index.
uint32_t ds_add_uv(struct reader *r, double u, double v);

void ds_map_triangle(struct reader *r, size_t triangle, struct mapping mapping);

// Finds a regular file that another one names. It tries the name as it is, from the other's folder;
// and then its last part alone, in any letter case, as for a path from another machine.
bool ds_find_beside(const char *other, struct span name, char path[PATH_MAX]);

// Once the triangles are final: loads the textures that they use, and describes them in the cloud.
// ds_free_textures() must follow, even after a failure.
void ds_load_textures(struct reader *r, dses_cloud *cloud);
void ds_free_textures(const dses_cloud *cloud);

#endif
