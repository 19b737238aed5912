#include "geometry/texture.h"

#include "support/color_image.h"

// Along the side of a square with the mesh's area. A texel is then about as wide as the blur of the
// picture that it is compared with, and finer print averages out.
static const double TEXELS_ACROSS = 128;
static const float LARGEST_UV = 1e6f; // a float this large no longer tells texels apart

// The surface that a texture covers, and the area that this takes up in its coordinates.
struct coverage {
    double area, uv_area;
};

static double uv_area_of(float uv[3][2]) {
    return fabs((double)(uv[1][0] - uv[0][0]) * (uv[2][1] - uv[0][1]) -
                (double)(uv[2][0] - uv[0][0]) * (uv[1][1] - uv[0][1])) /
           2;
}

// How many texels of an image of this size fit into `side` on the surface, along each axis.
static size_t step_for(struct texture size, struct coverage coverage, double side) {
    double width = (double)size.width, height = (double)size.height;
    double ratio = coverage.area > 0
                       ? side * sqrt(coverage.uv_area * width * height / coverage.area)
                       : INFINITY;
    return (size_t)clamp(ratio, 1, MAX(width, height));
}

// By a box filter, to texels of about `side` on the surface. Reducing the result again leaves it as
// it is, so a saved model can hold it in place of the image.
static struct texture reduced(const dses_image *given, struct coverage coverage, double side,
                              struct arena *keep) {
    dses_image image;
    ds_import_image(given, "", &image, &(struct failure){0});
    struct texture t = {NULL, image.width, image.height};
    for (size_t step; (step = step_for(t, coverage, side)) > 1;)
        t = (struct texture){NULL, divide_up(t.width, step), divide_up(t.height, step)};
    size_t box = MAX(divide_up(image.width, t.width), divide_up(image.height, t.height));
    struct color *to = t.texels = ARENA_NEW(keep, struct color, t.width * t.height);
    for (size_t v = 0; v < t.height; v++)
        for (size_t u = 0; u < t.width; u++, to++)
            for (size_t channel = 0; channel < 3; channel++)
                to->v[channel] = (uint8_t)(image_mean(&image, u * image.width / t.width,
                                                      v * image.height / t.height, box, channel) +
                                           0.5f);
    return t;
}

static void load_corners(const dses_cloud *input, struct texturing *to) {
    size_t count = input->triangle_count;
    memcpy(to->uvs, input->uvs, count * sizeof *to->uvs);
    if (input->texture_indices)
        memcpy(to->indices, input->texture_indices, count * sizeof *to->indices);
    else
        memset(to->indices, 0, count * sizeof *to->indices);
    for (size_t i = 0; i < 6 * count; i++)
        if (!(fabsf(to->uvs[i / 6][i / 2 % 3][i % 2]) < LARGEST_UV))
            to->indices[i / 6] = UINT32_MAX;
}

struct texturing ds_texturing_load(const dses_cloud *input, const float *areas, double area,
                                   struct arena *keep, struct arena *scratch) {
    size_t count = input->texture_count;
    struct texturing texturing = {ds_arena_take(keep, input->triangle_count, sizeof *texturing.uvs),
                                  ARENA_NEW(keep, uint32_t, input->triangle_count),
                                  ARENA_NEW(keep, struct texture, count), count};
    load_corners(input, &texturing);
    struct coverage *coverages =
        memset(ARENA_NEW(scratch, struct coverage, count), 0, count * sizeof *coverages);
    for (size_t i = 0; i < input->triangle_count; i++) {
        if (!is_textured(&texturing, i))
            continue;
        coverages[texturing.indices[i]].area += areas[i];
        coverages[texturing.indices[i]].uv_area += uv_area_of(texturing.uvs[i]);
    }
    for (size_t i = 0; i < count; i++)
        texturing.textures[i] =
            reduced(input->textures[i], coverages[i], sqrt(area) / TEXELS_ACROSS, keep);
    return texturing;
}

// The image repeats, but 1 is still at its far edge.
static double repeated(double coordinate) {
    return coordinate >= 0 && coordinate <= 1 ? coordinate : coordinate - floor(coordinate);
}

struct color ds_texture_color(const struct texturing *texturing, size_t triangle,
                              const float weights[3]) {
    const struct texture *texture = &texturing->textures[texturing->indices[triangle]];
    double uv[2] = {0, 0}, sums[3] = {0.5, 0.5, 0.5};
    for (size_t i = 0; i < 6; i++)
        uv[i % 2] += weights[i / 2] * texturing->uvs[triangle][i / 2][i % 2];
    double x = clamp(repeated(uv[0]) * (double)texture->width - 0.5, 0, (double)texture->width - 1),
           y = clamp((1 - repeated(uv[1])) * (double)texture->height - 0.5, 0,
                     (double)texture->height - 1);
    for (size_t corner = 0; corner < 4; corner++) {
        size_t column = (size_t)x + corner % 2, row = (size_t)y + corner / 2;
        double weight = (1 - fabs(x - (double)column)) * (1 - fabs(y - (double)row));
        for (size_t channel = 0; weight > 0 && channel < 3; channel++)
            sums[channel] += weight * texture->texels[row * texture->width + column].v[channel];
    }
    return (struct color){{(uint8_t)sums[0], (uint8_t)sums[1], (uint8_t)sums[2]}};
}
