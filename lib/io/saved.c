// The model in a saved model's file.
#include "io/materials.h"
#include "support/saved_file.h"
#include "support/units.h"

static struct saved_file open_saved(struct reader *r) {
    struct saved_file file;
    struct failure failure;
    if (!ds_saved_open(r->bytes.at, span_size(r->bytes), &file, &failure))
        ds_refuse(r, failure.status, "%s", failure.message);
    return file;
}

// Each texture becomes a material, so that triangles that are dropped take their mapping with them.
static void read_textures(struct reader *r, const struct saved_file *file) {
    const dses_cloud *cloud = &file->cloud;
    dses_image *images = ds_spare(r, cloud->texture_count, sizeof *images);
    ds_saved_textures(file, images);
    for (size_t i = 0; i < MIN(cloud->texture_count, MAX_MATERIALS); i++)
        ds_material(r, i)->decoded = images[i];
    for (size_t i = 0; i < cloud->triangle_count; i++) {
        struct mapping mapping;
        float uvs[3][2];
        memcpy(&mapping.material, (const char *)cloud->texture_indices + i * sizeof(uint32_t),
               sizeof(uint32_t));
        memcpy(uvs, (const char *)cloud->uvs + i * sizeof uvs, sizeof uvs);
        for (size_t k = 0; k < 3; k++)
            mapping.uvs[k] = ds_add_uv(r, uvs[k][0], uvs[k][1]);
        ds_map_triangle(r, i, mapping);
    }
}

void ds_read_saved(struct reader *r) {
    struct saved_file file = open_saved(r);
    const dses_cloud *cloud = &file.cloud;
    ds_reserve(r, &r->points, cloud->count, 3 * sizeof(double));
    for (; r->points.count < cloud->count; r->points.count++)
        described_point(cloud, r->points.count, (double *)r->points.items + 3 * r->points.count);
    for (const uint8_t *c = cloud->colors; c && c < cloud->colors + 3 * cloud->count; c += 3)
        add_color(r, (double[]){c[0], c[1], c[2]});
    r->integer_colors = true;
    ds_reserve(r, &r->triangles, cloud->triangle_count, 3 * sizeof(uint32_t));
    if ((r->triangles.count = cloud->triangle_count))
        memcpy(r->triangles.items, cloud->triangles, cloud->triangle_count * 3 * sizeof(uint32_t));
    r->metres = file.unit ? unit_ratio(file.unit, DSES_UNIT_METRE) : 0;
    if (cloud->texture_count)
        read_textures(r, &file);
}
