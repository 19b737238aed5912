// The formats that a plug-in turns into PLY or .npy.
#include "io/declared.h"
#include "io/image.h"
#include "io/npy.h"
#include "io/plugin.h"
#include "io/text.h"

static const struct plugin CAD = {"cad", "OpenCASCADE", "libocct-data-exchange-dev", "cad"},
                           SCENE = {"scene", "assimp", "libassimp-dev", NULL},
                           TIFF = {"tiff", "libtiff", "libtiff-dev", NULL},
                           EXR = {"exr", "OpenEXR", "libopenexr-dev", NULL};

static void read_mesh(struct reader *r, const struct plugin *plugin, const char *what,
                      const char *kind) {
    ds_convert(r, plugin, what, kind);
    ds_read_ply(r);
}

void ds_read_step(struct reader *r) {
    ds_check_step(r);
    read_mesh(r, &CAD, "a STEP file", "step");
}

void ds_read_iges(struct reader *r) {
    ds_check_iges(r);
    read_mesh(r, &CAD, "an IGES file", "iges");
}

void ds_read_gltf(struct reader *r) {
    ds_check_gltf(r);
    read_mesh(r, &SCENE, "a glTF file", starts_with(r->bytes, "glTF") ? "glb" : "gltf");
}

void ds_read_dae(struct reader *r) {
    read_mesh(r, &SCENE, "a COLLADA file", "dae");
}

bool ds_is_tiff(struct span bytes) {
    static const char MAGIC[][4] = {"II*\0", "MM\0*", "II+\0", "MM\0+"};
    for (size_t i = 0; i < COUNT_OF(MAGIC) && span_size(bytes) >= sizeof *MAGIC; i++)
        if (memcmp(bytes.at, MAGIC[i], sizeof *MAGIC) == 0)
            return true;
    return false;
}

void ds_read_tiff_image(struct reader *r, struct image *image) {
    ds_convert(r, &TIFF, "a TIFF image", "image");
    ds_read_npy_image(r, image);
}

void ds_read_exr_image(struct reader *r, struct image *image) {
    ds_convert(r, &EXR, "an EXR image", "image");
    ds_read_npy_image(r, image);
}

void ds_read_tiff(struct reader *r) {
    ds_convert(r, &TIFF, "a TIFF image", "cloud");
    ds_read_npy(r);
}
