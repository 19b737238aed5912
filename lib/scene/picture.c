// Edges come from the structure tensor of the three channels (Di Zenzo, 1986). Smoothing it merges
// the two sides of a thin seam, and cancels print, whose edges run every way.
#include "scene/picture.h"

#include "scene/alignment.h"
#include "support/color_image.h"
#include "support/pool.h"

enum { ROW_GRAIN = 16 };
// Fitted to real frames: the gradient of noise and compression, in roots of levels per pixel.
// An edge's strength is its gradient over that, and over a share of the gradients around it.
static const float NOISE_GRADIENT = 0.13f, SURROUNDINGS_WEIGHT = 0.3f;

// Each holds a value for each pixel of the map.
enum plane { RED, GREEN, BLUE, COSINE, SINE, ENERGY, SURROUNDINGS, SPARE, PLANES };

struct loading {
    const struct picture_input *input;
    const struct depth_map *map;
    size_t width, height;
    float *planes[PLANES];
    uint32_t *colors;
    uint16_t *edges;
};

// Rows beyond the map repeat its first or its last.
static float *row_of(const struct loading *l, enum plane plane, size_t v, ptrdiff_t down) {
    ptrdiff_t row = MIN(MAX((ptrdiff_t)v + down, 0), (ptrdiff_t)l->height - 1);
    return l->planes[plane] + (size_t)row * l->width;
}

// A pixel of a map that skips some is the mean of a square around the one that it keeps.
static size_t square_start(const struct picture_input *input, int axis, size_t index) {
    return (size_t)MAX(input->corner[axis] + (int32_t)index * input->step - input->step / 2, 0);
}

// Roots of levels make an edge in the shade about as strong as one in the light.
static void read_rows(void *argument, size_t first, size_t end) {
    const struct loading *l = argument;
    const struct picture_input input = *l->input;
    const dses_image image = *input.image;
    size_t width = l->width, step = (size_t)input.step;
    for (size_t i = 3 * first; i < 3 * end; i++) {
        size_t channel = i % 3, v = square_start(&input, 1, i / 3);
        const uint8_t *from = image_channel(&image, (size_t)input.corner[0], v, channel);
        float *to = row_of(l, (enum plane)channel, i / 3, 0);
        for (size_t u = 0; step == 1 && u < width; u++)
            to[u] = from[u * image.pixel_stride];
        for (size_t u = 0; step > 1 && u < width; u++)
            to[u] = image_mean(&image, square_start(&input, 0, u), v, step, channel);
        for (size_t u = 0; u < width; u++)
            to[u] = sqrtf(to[u]);
    }
}

struct blurring {
    const struct loading *loading;
    enum plane from;
    size_t gap; // between the taps of the kernel 1 2 1
};

static void blur_rows(void *argument, size_t first, size_t end) {
    const struct blurring *work = argument;
    const struct loading *l = work->loading;
    size_t width = l->width, gap = MIN(work->gap, width / 2);
    for (size_t v = first; v < end; v++) {
        const float *up = row_of(l, work->from, v, -(ptrdiff_t)gap),
                    *here = row_of(l, work->from, v, 0),
                    *down = row_of(l, work->from, v, (ptrdiff_t)gap);
        float *restrict to = row_of(l, SPARE, v, 0);
        for (size_t u = gap; u < width - gap; u++)
            to[u] = ((up[u - gap] + up[u + gap] + down[u - gap] + down[u + gap]) +
                     2 * (up[u] + down[u] + here[u - gap] + here[u + gap]) + 4 * here[u]) /
                    16;
        for (size_t u = 0; u < gap; u++) {
            to[u] = here[u];
            to[width - 1 - u] = here[width - 1 - u];
        }
    }
}

static void blur(struct loading *l, enum plane from, enum plane to, size_t gap, struct pool *pool) {
    ds_pool_for(pool, l->height, ROW_GRAIN, blur_rows, &(struct blurring){l, from, gap});
    float *blurred = l->planes[SPARE];
    l->planes[SPARE] = l->planes[to];
    l->planes[to] = blurred;
}

// By Sobel's kernel. The first and the last column get no gradient.
static void add_tensors(const float *up, const float *here, const float *down, size_t width,
                        float *restrict cosine, float *restrict sine, float *restrict energy) {
    for (size_t u = 1; u + 1 < width; u++) {
        float falling = down[u + 1] - up[u - 1], rising = up[u + 1] - down[u - 1];
        float x = (falling + rising + 2 * (here[u + 1] - here[u - 1])) / 8,
              y = (falling - rising + 2 * (down[u] - up[u])) / 8;
        cosine[u] += x * x - y * y;
        sine[u] += 2 * x * y;
        energy[u] += x * x + y * y;
    }
}

static bool is_beside_hole(const struct depth_map *map, size_t u, size_t v) {
    bool beside = false;
    for (int32_t i = 0; i < 9; i++)
        beside |= *raw_pixel(map, (int32_t)u + i % 3 - 1, (int32_t)v + i / 3 - 1) == 0;
    return beside;
}

static void tensor_rows(void *argument, size_t first, size_t end) {
    const struct loading *l = argument;
    for (size_t v = first; v < end; v++) {
        float *tensor[3];
        for (enum plane i = 0; i < 3; i++)
            tensor[i] = memset(row_of(l, COSINE + i, v, 0), 0, l->width * sizeof(float));
        for (enum plane i = RED; i <= BLUE; i++)
            add_tensors(row_of(l, i, v, -1), row_of(l, i, v, 0), row_of(l, i, v, 1), l->width,
                        tensor[0], tensor[1], tensor[2]);
        for (size_t u = 0; l->input->from_cloud && u < l->width; u++)
            if (is_beside_hole(l->map, u, v))
                tensor[0][u] = tensor[1][u] = tensor[2][u] = 0;
    }
}

static void pack_edges(void *argument, size_t first, size_t end) {
    const struct loading l = *(const struct loading *)argument;
    const float noise = 3 * NOISE_GRADIENT * NOISE_GRADIENT,
                most2 = (float)square(127.0 / EDGE_UNIT);
    for (size_t i = first * l.width; i < end * l.width; i++) {
        float energy = l.planes[ENERGY][i],
              around = SURROUNDINGS_WEIGHT * l.planes[SURROUNDINGS][i] + noise,
              least = energy / most2;
        float scale = EDGE_UNIT / sqrtf(energy * MAX(around, least) + 1e-12f);
        l.edges[i] = (uint16_t)(((uint32_t)(int32_t)(l.planes[COSINE][i] * scale) & 255) |
                                (uint32_t)(int32_t)(l.planes[SINE][i] * scale) << 8);
    }
}

static void pack_colors(void *argument, size_t first, size_t end) {
    const struct loading l = *(const struct loading *)argument;
    for (size_t i = first * l.width; i < end * l.width; i++) {
        float red = l.planes[RED][i], green = l.planes[GREEN][i], blue = l.planes[BLUE][i];
        l.colors[i] = color_code(red * red, green * green, blue * blue);
    }
    for (size_t i = first * l.width; l.input->from_cloud && i < end * l.width; i++)
        l.colors[i] = is_beside_hole(l.map, i % l.width, i / l.width) ? 0 : l.colors[i];
}

static void find_edges(struct loading *l, struct pool *pool) {
    ds_pool_for(pool, l->height, ROW_GRAIN, tensor_rows, l);
    for (enum plane i = COSINE; i <= ENERGY; i++)
        blur(l, i, i, 1, pool);
    blur(l, ENERGY, SURROUNDINGS, 2, pool);
    blur(l, SURROUNDINGS, SURROUNDINGS, 4, pool);
    ds_pool_for(pool, l->height, ROW_GRAIN, pack_edges, l);
    l->edges[l->width * l->height] = 0;
}

// They are blurred by 1.6 pixels, about as a model's are.
static void find_colors(struct loading *l, struct pool *pool) {
    for (enum plane i = RED; i <= BLUE; i++)
        for (size_t gap = 1; gap <= 2; gap++)
            blur(l, i, i, gap, pool);
    ds_pool_for(pool, l->height, ROW_GRAIN, pack_colors, l);
    l->colors[l->width * l->height] = 0;
}

// Compression may leave a grey picture with a step of chroma.
static bool is_grey(const uint32_t *codes, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (codes[i] && ((codes[i] & 255) - 127 > 2 || (codes[i] >> 8 & 255) - 127 > 2))
            return false;
    return true;
}

struct picture ds_picture_load(const struct picture_input *input, const struct depth_map *map,
                               const struct runtime *runtime) {
    struct pool *pool = runtime->pool;
    size_t count = (size_t)map->width * (size_t)map->height;
    struct loading l = {
        input,
        map,
        (size_t)map->width,
        (size_t)map->height,
        .colors = input->with_colors ? ARENA_NEW(runtime->scratch, uint32_t, count + 1) : NULL,
        .edges = ARENA_NEW(runtime->scratch, uint16_t, count + 1)};
    struct arena_mark mark = runtime->scratch->top;
    for (enum plane i = 0; i < PLANES; i++)
        l.planes[i] = ARENA_NEW(runtime->scratch, float, count);
    ds_pool_for(pool, l.height, ROW_GRAIN, read_rows, &l);
    find_edges(&l, pool);
    if (l.colors)
        find_colors(&l, pool);
    ds_arena_rewind(runtime->scratch, mark);
    struct picture picture = {
        .colors = l.colors, .edges = l.edges, .is_grey = !l.colors || is_grey(l.colors, count)};
    ds_align_picture(&picture, map);
    return picture;
}

void ds_chroma_histogram(const uint32_t *codes, size_t count, size_t stride,
                         float histogram[CHROMA_BINS * CHROMA_BINS]) {
    uint32_t counts[CHROMA_BINS * CHROMA_BINS] = {0}, total = 0;
    for (size_t i = 0; i < count; i += stride) {
        counts[chroma_bin(codes[i])] += codes[i] != 0;
        total += codes[i] != 0;
    }
    // No chroma reaches the outermost bins.
    for (int32_t bin = CHROMA_BINS + 1; bin < CHROMA_BINS * (CHROMA_BINS - 1) - 1; bin++)
        for (int32_t i = 0; counts[bin] && i < 9; i++)
            histogram[bin + (i / 3 - 1) * CHROMA_BINS + i % 3 - 1] +=
                (float)(counts[bin] << ((i / 3 == 1) + (i % 3 == 1))) / 16 / (float)total;
}
